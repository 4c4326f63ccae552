// Puts the panel on an app's page. It lives in a shadow tree, so styles cross in neither direction.

import { createRoot } from 'react-dom/client';
import base from '../styles/base.css?raw';
import code from '../styles/code.css?raw';
import controls from '../styles/controls.css?raw';
import panel from '../styles/panel.css?raw';
import stage from '../styles/stage.css?raw';
import views from '../styles/views.css?raw';
import { Panel, type PanelProps } from './panel.js';

/** Outside the shadow tree these seem to come from no input, so an app's shortcuts would act on what is typed here. */
const PRIVATE_EVENTS = ['keydown', 'keypress', 'keyup', 'copy', 'cut', 'paste'];

/** Returns a function that removes the panel, which may be called more than once. */
export function mountPanel(props: PanelProps): () => void {
  const host = document.createElement('pocketgraph-inspector');
  const shadow = host.attachShadow({ mode: 'open' });
  // A content security policy can forbid a <style> element, but not a constructed sheet.
  const sheet = new CSSStyleSheet();
  sheet.replaceSync([base, controls, views, stage, code, panel].join('\n'));
  shadow.adoptedStyleSheets = [sheet];
  for (const type of PRIVATE_EVENTS) host.addEventListener(type, (event) => event.stopPropagation());

  // The body belongs to the app, which may replace its children or select the last of them.
  document.documentElement.append(host);
  const root = createRoot(shadow);
  root.render(<Panel {...props} />);
  return () => {
    root.unmount();
    host.remove();
  };
}
