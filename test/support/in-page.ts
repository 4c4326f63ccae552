/** Runs `work` in the page. It is given the package's exports, `openInline`, and the tools of pages/durability.ts. */
export async function inPage(page, work, argument?) {
  const tools = await page.evaluateHandle(async () => ({
    ...(await import('/bundle/test/browser/pages/durability.ts')),
    ...pocketgraph,
    openInline: (await import('pocketgraph/inline')).open,
  }));
  return tools.evaluate(work, argument);
}
