import type { PanelProps } from '../../protocol/panels.ts';

/** What a widget receives: its panel's props, and whose panel it is. */
export type WidgetProps<T extends keyof PanelProps> = PanelProps[T] & { pluginId: string };
