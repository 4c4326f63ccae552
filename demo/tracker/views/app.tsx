import { redo, undo } from '../actions.js';
import { useShortcut } from '../keyboard.js';
import { useRoute } from '../route.js';
import { Toast } from '../widgets/toast.js';
import { IssueList } from './issue-list.js';
import { IssuePanel } from './issue-panel.js';
import { Sidebar } from './sidebar.js';

export function App() {
  const { issue } = useRoute();
  useShortcut('Mod+z', undo);
  useShortcut('Mod+Shift+z', redo);
  return (
    <>
      <Sidebar />
      <IssueList />
      {issue && <IssuePanel key={issue} id={issue} />}
      <Toast />
    </>
  );
}
