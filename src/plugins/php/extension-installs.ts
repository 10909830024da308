import { ProgramInstaller, Results, type PluginContext } from '../../sdk/index.ts';
import type { Pools } from './pools.ts';
import { PROGRAM, type PhpPluginSettings } from './settings.ts';

const FOLLOW_MS = 500;
/** How long an offer or an outcome, which is only in memory, keeps the plugin from being unloaded. */
const KEEP_MS = 600_000;
const TASK = 'add-extension';

type Offer = NonNullable<Awaited<ReturnType<ProgramInstaller['offer']>>['offer']>;

/** What the page shows: nothing, a download to agree to, or one that is under way or over. */
type State =
  | { state: 'none' }
  | { state: 'offered'; names: string[]; offer: Offer }
  | { state: 'installing' | 'ended'; names: string[]; offer: Offer; installId: string; message: string };

/** Adds extensions in two steps, so that the user sees the source, the version and the size first. */
export class ExtensionInstalls {
  readonly #ctx: PluginContext<PhpPluginSettings>;
  readonly #pools: Pools;
  #current: State = { state: 'none' };
  #keepLoaded: NodeJS.Timeout | undefined;

  constructor(ctx: PluginContext<PhpPluginSettings>, pools: Pools) {
    this.#ctx = ctx;
    this.#pools = pools;
  }

  /** One row, or none. */
  get rows(): Record<string, unknown>[] {
    const current = this.#current;
    if (current.state === 'none') return [];
    const { version, source, downloadBytes, installedBytes } = current.offer;
    const status = 'message' in current ? current.message : 'Nothing has been downloaded yet.';
    const names = current.names.join(', ');
    return [
      { id: 'latest', state: current.state, names, version, source, downloadBytes, installedBytes, status },
    ];
  }

  /** `version` is a release line. The default is that of the default PHP. */
  async offer(text: string, version: string | undefined): Promise<void> {
    this.#assertIdle();
    const names = text
      .toLowerCase()
      .split(/[\s,]+/)
      .filter(Boolean)
      .map((name) => name.replace(/^ext-/, ''));
    if (names.length === 0) throw Results.error(400, 'invalid', 'Name an extension, such as gd.');
    const odd = names.find((name) => !/^[a-z0-9][\w-]{0,39}$/.test(name));
    if (odd)
      throw Results.error(400, 'invalid', `"${odd.slice(0, 60)}" is not the name of an extension, as gd is.`);
    const line = version || this.#pools.installed.find(({ isDefault }) => isDefault)?.version;
    const { offer } = await this.#installer
      .offer(PROGRAM, { version: line, extensions: names })
      .catch((error: Error) => {
        throw Results.error(422, 'extension-unavailable', error.message);
      });
    if (!offer)
      throw Results.error(
        422,
        'no-source',
        'The console cannot install PHP here. Add the extension with your package manager.',
      );
    this.#assertIdle();
    this.#set({ state: 'offered', names, offer });
  }

  async install(): Promise<void> {
    const current = this.#current;
    if (current.state !== 'offered')
      throw Results.error(409, 'nothing-offered', 'Choose an extension first.');
    // At once, so that a second click finds nothing to install.
    this.#current = { state: 'none' };
    const { id, message } = await this.#installer.install(current.offer.id);
    this.#set({ ...current, state: 'installing', installId: id, message });
    this.#follow(id);
  }

  /** Also dismisses an offer, or the outcome of an install. */
  async cancel(): Promise<void> {
    if (this.#current.state === 'installing') await this.#installer.cancel(this.#current.installId);
    else this.#set({ state: 'none' });
  }

  get #installer(): ProgramInstaller {
    return this.#ctx.services.get(ProgramInstaller);
  }

  #assertIdle(): void {
    if (this.#current.state === 'installing')
      throw Results.error(409, 'busy', 'An extension is being installed. Wait for it, or cancel it.');
  }

  #follow(installId: string): void {
    const look = async () => {
      const { state, message, fraction } = await this.#installer.get(installId);
      const progress = { id: TASK, message, fraction: fraction ?? undefined };
      this.#ctx.events.emitProgress({ ...progress, state: state === 'cancelled' ? 'failed' : state });
      if (this.#current.state === 'installing')
        this.#set({ ...this.#current, state: state === 'running' ? 'installing' : 'ended', message });
      if (state === 'running') this.#follow(installId);
    };
    setTimeout(() => void look().catch(this.#ctx.logger.warn), FOLLOW_MS);
  }

  #set(state: State): void {
    this.#current = state;
    clearTimeout(this.#keepLoaded);
    if (state.state !== 'none') this.#keepLoaded = setTimeout(() => {}, KEEP_MS);
    this.#ctx.events.emitDataChanged();
  }
}
