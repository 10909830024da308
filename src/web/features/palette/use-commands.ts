import { Activity, Palette, Power, PowerOff, ScrollText, type LucideIcon } from 'lucide-react';
import { useNavigate } from 'react-router';
import { usePlugins } from '../../api/plugins.ts';
import { useServices } from '../../api/services.ts';
import { chooseTheme, THEME_CHOICES } from '../../ui/theme.ts';
import { switchPlugin } from '../../widgets/plugin-actions.ts';
import { actionsFor, runAction, runOnAll } from '../../widgets/service/service-actions.ts';
import { ACTIONS } from '../../widgets/service/service-card.tsx';

export interface PageLink {
  label: string;
  route: string;
  icon: LucideIcon;
}

export interface Command {
  /** Unique within its group. */
  id: string;
  label: string;
  icon: LucideIcon;
  run: () => unknown;
}

/** All that the palette offers, by group. */
export function useCommands(pages: PageLink[]): Record<string, Command[]> {
  const navigate = useNavigate();
  const services = useServices().data ?? [];
  const plugins = usePlugins().data ?? [];
  const goTo = ({ label, route, icon }: PageLink): Command => ({
    id: route,
    label,
    icon,
    run: () => navigate(route),
  });

  return {
    Pages: pages.map(goTo),
    Services: services.flatMap((service) => [
      goTo({ label: `Open ${service.displayName}`, route: `/services/${service.id}`, icon: Activity }),
      goTo({
        label: `Log of ${service.displayName}`,
        route: `/logs?services=${service.id}`,
        icon: ScrollText,
      }),
      ...actionsFor(service.state).map((action) => ({
        id: `${action} ${service.id}`,
        label: `${ACTIONS[action].verb} ${service.displayName}`,
        icon: ACTIONS[action].icon,
        run: () => runAction(service, action),
      })),
    ]),
    Actions: [
      ...(['start', 'stop'] as const).map((action) => ({
        id: action,
        label: `${ACTIONS[action].verb} all services`,
        icon: ACTIONS[action].icon,
        run: () => runOnAll(action),
      })),
      ...plugins
        .filter(({ state }) => state !== 'invalid')
        .map((plugin) => ({
          id: plugin.id,
          label: `${plugin.enabled ? 'Disable' : 'Enable'} the ${plugin.name} plugin`,
          icon: plugin.enabled ? PowerOff : Power,
          run: () => switchPlugin(plugin, !plugin.enabled),
        })),
      ...THEME_CHOICES.map((theme) => ({
        id: theme,
        label: `Use the ${theme} theme`,
        icon: Palette,
        run: () => chooseTheme(theme),
      })),
    ],
  };
}
