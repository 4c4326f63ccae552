import { button, drop, expect, test } from '../../support/demo.js';

const drawn = (page, name) => page.getByRole('group', { name: 'Graph' }).getByRole('img', { name, exact: true });

async function choose(page, tables) {
  const files = Object.entries(tables).map(([name, text]) => ({ name, mimeType: '', buffer: Buffer.from(text) }));
  await page.getByLabel('Drop a file anywhere').setInputFiles(files);
}

test('a graph file, and then a pair of tables with the same ids, are drawn as two graphs', async ({ page, site }) => {
  await page.goto(`${site}#/yours/data`);
  const nodes = '<node id="0" label="&lt;b&gt;Ann"/><node id="1" label="Bo"/>';
  await drop(
    page,
    'ties.gexf',
    `<gexf><graph defaultedgetype="directed">${nodes}<edge source="0" target="1"/></graph></gexf>`,
  );
  await expect(drawn(page, '<b>Ann')).toBeVisible();
  await button(page, 'Dismiss').click();

  await choose(page, { 'edges.csv': 'Source,Target,Weight\n0,1,3\n0,2,5', 'nodes.csv': 'Id,Label\n0,Cy\n1,Di\n2,Ed' });
  await expect(drawn(page, 'Ed')).toBeVisible();
  await expect(page.getByText('5 nodes and 3 edges drawn')).toBeVisible();
});
