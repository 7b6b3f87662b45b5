import { listModels } from '../src/models/named-model.ts';
import { find } from './dom.ts';
import { FitView } from './fit-view.ts';
import { PathsView } from './paths-view.ts';

/** Shows the view that the address names. */
function route(): void {
  const current = location.hash === '#paths' ? 'paths' : 'fit';
  for (const name of ['fit', 'paths']) {
    find(`#${name}-view`).hidden = name !== current;
    find(`nav [href="#${name}"]`).ariaCurrent = name === current ? 'page' : null;
  }
}

addEventListener('hashchange', route);
route();
new FitView(listModels());
new PathsView();
