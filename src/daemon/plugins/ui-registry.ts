import { isDeepStrictEqual } from 'node:util';
import { SHELL_ROUTES, uiDefinitionSchema, type Navigation, type PluginUi } from '../../protocol/ui.ts';
import { Failure, parseOrFail } from '../failure.ts';

const MAX_CHARACTERS = 1_000_000;

interface Owner {
  readonly id: string;
  readonly name: string;
}

/** What each enabled plugin wants drawn, and who owns which route. */
export class UiRegistry {
  readonly #byPlugin = new Map<string, { owner: Owner; ui: PluginUi }>();

  /** Returns whether anything changed. Throws, and keeps what was there, if the definition is refused. */
  publish(owner: Owner, definition: unknown): boolean {
    if (JSON.stringify(definition).length > MAX_CHARACTERS)
      throw new Failure(400, 'invalid', 'Its UI was refused: it is larger than 1 MB.');
    const ui = { ...parseOrFail(uiDefinitionSchema, definition, 'Its UI was refused'), pluginId: owner.id };
    const routes = ui.navEntries.map(({ route }) => route);
    routes.forEach((route, position) => {
      const holder = routes.slice(0, position).some((earlier) => sameRoute(earlier, route))
        ? 'another of its own entries'
        : this.#holderOf(route, owner);
      if (holder)
        throw new Failure(
          409,
          'route-taken',
          `The route ${route} of ${owner.name} (${owner.id}) already belongs to ${holder}. Give it another route.`,
        );
    });
    const stray = ui.panels.find(({ route }) => route !== undefined && !routes.includes(route));
    if (stray)
      throw new Failure(
        400,
        'invalid',
        `Its UI was refused: a ${stray.type} panel is on ${stray.route}, which none of its nav entries has.`,
      );

    const changed = !isDeepStrictEqual(this.#byPlugin.get(owner.id)?.ui, ui);
    this.#byPlugin.set(owner.id, { owner, ui });
    return changed;
  }

  withdraw(pluginId: string): void {
    this.#byPlugin.delete(pluginId);
  }

  /** Empty for a plugin that has not described any. */
  get(pluginId: string): PluginUi {
    return this.#byPlugin.get(pluginId)?.ui ?? { ...uiDefinitionSchema.parse({}), pluginId };
  }

  navigation(): Navigation {
    const entries = [...this.#byPlugin.values()].flatMap(({ ui: { pluginId, category, navEntries } }) =>
      navEntries.map((entry) => ({ pluginId, category, ...entry })),
    );
    return { entries: entries.toSorted((a, b) => a.order - b.order || a.label.localeCompare(b.label)) };
  }

  #holderOf(route: string, asking: Owner): string | undefined {
    if (route === '/' || SHELL_ROUTES.includes(route.toLowerCase().split('/')[1]!))
      return 'the console itself';
    const holder = [...this.#byPlugin.values()].find(
      ({ owner, ui }) =>
        owner.id !== asking.id && ui.navEntries.some((entry) => sameRoute(entry.route, route)),
    );
    return holder && `${holder.owner.name} (${holder.owner.id})`;
  }
}

const sameRoute = (a: string, b: string): boolean => a.toLowerCase() === b.toLowerCase();
