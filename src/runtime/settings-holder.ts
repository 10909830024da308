import type { Settings } from '../protocol/plugins.ts';
import type { PluginSettings } from '../sdk/context.ts';

export class SettingsHolder {
  readonly #listeners = new Set<(settings: Settings, previous: Settings) => unknown>();
  #current: Settings;

  readonly settings: PluginSettings<Settings> = {
    get: ((key?: string) =>
      key === undefined ? this.#current : this.#current[key]) as PluginSettings<Settings>['get'],
    onChange: (listener) => {
      this.#listeners.add(listener);
      return () => void this.#listeners.delete(listener);
    },
  };

  constructor(initial: Settings) {
    this.#current = initial;
  }

  async apply(next: Settings): Promise<void> {
    const previous = this.#current;
    this.#current = next;
    for (const listener of this.#listeners) await listener(next, previous);
  }
}
