import { useMutation } from '@tanstack/react-query';
import type { Review } from '../../../protocol/packages.ts';
import { request } from '../../api/client.ts';
import { Button } from '../../ui/button.tsx';
import { Dialog, DialogButtons } from '../../ui/dialog.tsx';
import { Facts } from '../../ui/facts.tsx';
import { Notice } from '../../ui/states.tsx';
import { toastFailure } from '../../ui/toast.tsx';
import { install, useReview } from './install-flow.ts';
import { Dependencies, hasDependencies, PermissionList } from './plugin-facts.tsx';

const close = () => useReview.setState({ review: undefined });

export function ReviewDialog({ review }: { review: Review }) {
  const { id, name, version, description, author, installedVersion, added, sha256, ticket } = review;
  const installing = useMutation({
    mutationFn: () => install(review),
    onError: (error) => toastFailure(error),
    onSettled: close,
  });
  const cancel = () => {
    close();
    // The daemon drops it by itself in time.
    request('DELETE', `/api/plugins/review/${ticket}`).catch(() => {});
  };
  return (
    <Dialog
      title={
        installedVersion
          ? `Replace ${name} ${installedVersion} with ${version}?`
          : `Install ${name} ${version}?`
      }
      onClose={cancel}
    >
      {description && <p className="mb-4 wrap-anywhere text-muted">{description}</p>}
      {added.length > 0 && (
        <Notice tone="warn" className="mb-4" text={`This version asks for more.\n${added.join('\n')}`} />
      )}
      <Facts
        entries={[
          ['Id', id],
          ['Author', author],
          ['Permissions', <PermissionList key="permissions" plugin={review} />],
          ['Needs', hasDependencies(review) ? <Dependencies plugin={review} /> : 'No other plugin'],
          [
            'SHA-256',
            <code key="sum" className="font-mono text-xs">
              {sha256}
            </code>,
          ],
        ]}
      />
      <p className="mt-4 text-xs text-muted">
        Permissions guard against mistakes, not against hostile code. Install only what you trust.
      </p>
      <DialogButtons>
        <Button disabled={installing.isPending} onClick={cancel}>
          Cancel
        </Button>
        <Button variant="primary" busy={installing.isPending} onClick={() => installing.mutate()}>
          {installedVersion ? 'Update' : 'Install'}
        </Button>
      </DialogButtons>
    </Dialog>
  );
}
