import type { Uid } from 'pocketgraph';
import { createContext, useContext } from 'react';
import type { Settings } from '../route.js';

/**
 * The settings that a view has worked out from the selected place, such as Nearby's centre. Selecting another place
 * writes them into the address, so that the results do not change under the visitor's hand.
 */
export const DerivedSettings = createContext<Settings>({});

/** Gives the change of route that selects a place. */
export function useSelection() {
  const settings = useContext(DerivedSettings);
  return (place: Uid) => ({ place, settings });
}
