// Saves a chart of Observable Plot as an SVG file.
import { writeFileSync } from 'node:fs';
import { plot } from '@observablehq/plot';
import { parseHTML } from 'linkedom';

export function savePicture(path, options) {
  const chart = plot({ document: parseHTML('<html></html>').document, ...options });
  chart.setAttribute('xmlns', 'http://www.w3.org/2000/svg');
  chart.setAttribute('style', 'background: white; color: black');
  writeFileSync(path, `${chart.outerHTML}\n`);
  console.log(`Wrote the plot to ${path}`);
}
