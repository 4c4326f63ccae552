import { Component, type ReactNode } from 'react';
import { messageOf } from '../format.js';

/** Shows why a view failed, as when its handle has closed, and keeps the rest of the panel. */
export class Boundary extends Component<{ children: ReactNode }, { message?: string }> {
  override state: { message?: string } = {};

  static getDerivedStateFromError = (error: unknown) => ({ message: messageOf(error) });

  override render() {
    return this.state.message === undefined ? this.props.children : <p role="alert">{this.state.message}</p>;
  }
}
