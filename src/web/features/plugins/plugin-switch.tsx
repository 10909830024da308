import { Switch } from 'radix-ui';
import type { PluginInfo } from '../../../protocol/plugins.ts';
import { switchPlugin, useSwitching } from '../../widgets/plugin-actions.ts';

export function PluginSwitch({ plugin }: { plugin: PluginInfo }) {
  const asked = useSwitching(({ byId }) => byId.get(plugin.id));
  return (
    <Switch.Root
      aria-label={plugin.name}
      checked={asked?.enabled ?? plugin.enabled}
      disabled={plugin.state === 'invalid' && !plugin.enabled}
      onCheckedChange={(enabled) => void switchPlugin(plugin, enabled)}
      className="h-6 w-10 shrink-0 rounded-full bg-edge p-0.5 transition-colors disabled:opacity-40 aria-checked:bg-accent"
    >
      <Switch.Thumb className="block size-5 rounded-full bg-surface transition-transform data-[state=checked]:translate-x-4" />
    </Switch.Root>
  );
}
