import { useQuery } from '@tanstack/react-query';
import { History } from 'lucide-react';
import { useState } from 'react';
import type { ConfigFile, ConfigRevision } from '../../../protocol/services.ts';
import { get, queryString } from '../../api/client.ts';
import { servicePath } from '../../api/services.ts';
import { Button } from '../../ui/button.tsx';
import { Dialog, DialogButtons } from '../../ui/dialog.tsx';
import { formatMoment } from '../../ui/format.ts';
import { Empty, Loaded } from '../../ui/states.tsx';
import { Diff } from './code-editor.tsx';

interface RevisionsDialogProps {
  serviceId: string;
  file: ConfigFile;
  onRestore: (content: string) => void;
  onClose: () => void;
}

export function RevisionsDialog({ serviceId, file, onRestore, onClose }: RevisionsDialogProps) {
  const { name, content, language, revision } = file;
  const [chosen, setChosen] = useState(0);
  const query = useQuery({
    queryKey: ['service', serviceId, 'revisions', name, revision],
    queryFn: () =>
      get<ConfigRevision[]>(`${servicePath(serviceId)}/config/revisions${queryString({ name })}`),
  });
  return (
    <Dialog wide title={`Earlier revisions of ${name}`} onClose={onClose}>
      <Loaded query={query}>
        {(revisions) => {
          const earlier = revisions[chosen];
          if (!earlier)
            return <Empty icon={History} text="There are none yet. Each save keeps what it replaces." />;
          return (
            <>
              <label className="mb-3 flex items-center gap-2">
                Replaced at
                <select
                  className="input"
                  value={chosen}
                  onChange={({ target }) => setChosen(Number(target.value))}
                >
                  {revisions.map(({ replacedAt }, n) => (
                    <option key={n} value={n}>
                      {formatMoment(Date.parse(replacedAt))}
                    </option>
                  ))}
                </select>
              </label>
              <Diff before={content} after={earlier.content} language={language} />
              <DialogButtons>
                <Button
                  variant="primary"
                  disabled={earlier.content === content}
                  onClick={() => onRestore(earlier.content)}
                >
                  Restore
                </Button>
              </DialogButtons>
            </>
          );
        }}
      </Loaded>
    </Dialog>
  );
}
