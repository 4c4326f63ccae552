import type { BlobRef } from 'pocketgraph';
import { useBlobUrl } from 'pocketgraph/react';
import { remove, save, showFailure } from '../actions.js';
import { db } from '../data/database.js';
import type { Issue } from '../data/queries.js';
import { g } from '../data/schema.js';
import { Icon, IconButton } from '../widgets/icon.js';
import { formatBytes } from '../words.js';

export function Attachments({ issue }: { issue: Issue }) {
  const attach = (input: HTMLInputElement) => {
    const add = [...(input.files ?? [])];
    input.value = '';
    if (add.length > 0) void save(() => g.Issue.update(issue.uid, { attachments: { add } }));
  };
  const detach = (file: BlobRef) => remove('File', g.Issue.update(issue.uid, { attachments: { remove: [file] } }));

  return (
    <section aria-label="Attachments">
      <h2>Attachments</h2>
      <ul className="attachments">
        {issue.attachments.map((file) => (
          <li key={`${file.hash} ${file.name}`}>
            <button className="file" title={`Download ${file.name}`} onClick={() => download(file).catch(showFailure)}>
              <Preview file={file} />
              <span className="name">{file.name}</span> <span className="figure">{formatBytes(file.size)}</span>
            </button>
            <IconButton icon="close" label={`Delete ${file.name}`} onClick={() => detach(file)} />
          </li>
        ))}
        <li>
          {/* A file input also takes the files that are dropped on it. */}
          <label className="picker">
            <Icon name="plus" />
            Attach files
            <input type="file" multiple onChange={({ target }) => attach(target)} />
          </label>
        </li>
      </ul>
    </section>
  );
}

/** A query gives only a reference. The bytes are read for a picture that is shown, or for a download. */
function Preview({ file }: { file: BlobRef }) {
  const url = useBlobUrl(db, file.type.startsWith('image/') && file);
  return <span className="preview">{url ? <img src={url} alt="" /> : <Icon name="file" />}</span>;
}

async function download(file: BlobRef): Promise<void> {
  const href = URL.createObjectURL(await db.blob(file));
  Object.assign(document.createElement('a'), { href, download: file.name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
