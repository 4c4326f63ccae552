/** The page and the server each have their own copy of the package. */
export const schemaWith = ({ schema, string, int, blob }) =>
  schema({ Note: { name: string().key(), likes: int().default(0), file: blob() } });
