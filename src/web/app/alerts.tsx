import { useEffect } from 'react';
import { useServices } from '../api/services.ts';
import { useEvent } from '../live/events.ts';
import { usePageTitle } from '../ui/page.tsx';
import { toast } from '../ui/toast.tsx';
import { toastIdOfPlugin } from '../widgets/plugin-actions.ts';
import { toastIdOf } from '../widgets/service/service-actions.ts';

/** Tells of crashes wherever the user is: in a toast, and in the tab's title. */
export function Alerts() {
  const title = usePageTitle((page) => page.title);
  const crashed = useServices().data?.filter(({ state }) => state === 'crashed') ?? [];
  const alarm =
    crashed.length > 1
      ? `⚠ ${crashed.length} services crashed`
      : crashed[0] && `⚠ ${crashed[0].displayName} crashed`;
  useEffect(() => {
    document.title = [alarm, title, 'WebDev Console'].filter(Boolean).join(' · ');
  }, [alarm, title]);

  useEvent('activity', ({ kind, message, pluginId, serviceId }) => {
    if (kind === 'crashed' && serviceId)
      toast({
        id: toastIdOf(serviceId),
        failed: true,
        message,
        link: { to: `/logs?services=${serviceId}`, label: 'Open the log' },
      });
    if (kind === 'failed')
      toast({
        id: toastIdOfPlugin(pluginId),
        failed: true,
        message,
        link: { to: `/plugins/${pluginId}`, label: 'Open the plugin' },
      });
  });
  useEvent('progress', ({ state, message }) => {
    if (state !== 'running' && message) toast({ message, failed: state === 'failed' });
  });
  return null;
}
