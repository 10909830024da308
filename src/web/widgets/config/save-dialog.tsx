import { useMutation } from '@tanstack/react-query';
import { useState } from 'react';
import type { EventData } from '../../../protocol/events.ts';
import type { ConfigFile, ServiceConfig } from '../../../protocol/services.ts';
import { post } from '../../api/client.ts';
import { servicePath } from '../../api/services.ts';
import { useEvent } from '../../live/events.ts';
import { Button } from '../../ui/button.tsx';
import { Dialog, DialogButtons } from '../../ui/dialog.tsx';
import { Diff } from './code-editor.tsx';
import type { Draft } from './drafts.ts';

const PHASES: Record<EventData<'validation'>['phase'], string> = {
  started: 'Checking the file…',
  passed: 'The check has passed.',
  failed: 'The check has failed.',
  applying: 'Applying it…',
  applied: 'Applied.',
  reverted: 'The previous version is back.',
};

interface SaveDialogProps {
  serviceId: string;
  file: ConfigFile;
  draft: Draft;
  onSaved: (config: ServiceConfig) => void;
  onFailed: (error: Error) => void;
  onClose: () => void;
}

/** Shows what would change, and then how the save is getting on. */
export function SaveDialog({ serviceId, file, draft, onSaved, onFailed, onClose }: SaveDialogProps) {
  const { name, content, base } = draft;
  const [phase, setPhase] = useState('Saving…');
  useEvent('validation', (event) => event.serviceId === serviceId && setPhase(PHASES[event.phase]));
  const save = useMutation({
    mutationFn: () =>
      post<ServiceConfig>(`${servicePath(serviceId)}/config`, { name, content, revision: base.revision }),
    onSuccess: onSaved,
    onError: onFailed,
  });
  return (
    <Dialog wide title={`Save ${name}?`} onClose={onClose}>
      <Diff before={base.content} after={content} language={file.language} />
      <DialogButtons>
        <output className="mr-auto self-center text-muted">
          {save.isPending
            ? phase
            : 'A running service reloads or restarts. If that fails, the old version is put back.'}
        </output>
        <Button disabled={save.isPending} onClick={onClose}>
          Keep editing
        </Button>
        <Button variant="primary" busy={save.isPending} onClick={() => save.mutate()}>
          Save and apply
        </Button>
      </DialogButtons>
    </Dialog>
  );
}
