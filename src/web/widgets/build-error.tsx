import type { PluginInfo } from '../../protocol/plugins.ts';
import { useLink } from '../api/plugins.ts';

/** Why `wdc plugin dev` could not build the last save. */
export function BuildError({ plugin }: { plugin: PluginInfo }) {
  const buildError = useLink(plugin)?.buildError;
  if (!buildError) return null;
  return (
    <div role="alert" className="rounded-md border border-bad/30 bg-bad/5 p-3">
      <p className="mb-2 font-medium">The last save could not be built.</p>
      <pre className="font-mono text-xs leading-5 wrap-anywhere whitespace-pre-wrap">{buildError}</pre>
    </div>
  );
}
