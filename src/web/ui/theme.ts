import { create } from 'zustand';

const KEY = 'wdc.theme';

export const THEME_CHOICES = ['system', 'light', 'dark'] as const;
export type ThemeChoice = (typeof THEME_CHOICES)[number];

export const useTheme = create<{ choice: ThemeChoice; theme: 'light' | 'dark' }>(() => ({
  choice: 'system',
  theme: 'light',
}));

const prefersDark = () => matchMedia('(prefers-color-scheme: dark)');

function applyTheme(): void {
  const choice = THEME_CHOICES.find((each) => each === localStorage.getItem(KEY)) ?? 'system';
  const theme = choice === 'system' ? (prefersDark().matches ? 'dark' : 'light') : choice;
  document.documentElement.dataset['theme'] = theme;
  useTheme.setState({ choice, theme });
}

export function chooseTheme(choice: ThemeChoice): void {
  localStorage.setItem(KEY, choice);
  applyTheme();
}

/** Follows the system's setting and the other tabs. */
export function watchTheme(): void {
  applyTheme();
  prefersDark().addEventListener('change', applyTheme);
  addEventListener('storage', applyTheme);
}

const COLORS = ['page', 'surface', 'sunken', 'line', 'text', 'muted', 'accent', 'ok', 'warn', 'bad'] as const;
export type ThemeColors = Record<(typeof COLORS)[number], string>;

/** The current colours, for what cannot use CSS variables: canvases and frames. */
export function themeColors(): ThemeColors {
  const style = getComputedStyle(document.documentElement);
  return Object.fromEntries(COLORS.map((name) => [name, style.getPropertyValue(`--${name}`)])) as ThemeColors;
}
