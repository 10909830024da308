import { LogOut, Monitor, Moon, Search, Sun } from 'lucide-react';
import { useEffect, useRef } from 'react';
import { NavLink, useLocation } from 'react-router';
import { signOut } from '../api/session.ts';
import { useConnection } from '../live/events.ts';
import { Button } from '../ui/button.tsx';
import { chooseTheme, THEME_CHOICES, useTheme } from '../ui/theme.ts';
import { usePages } from './use-pages.ts';

const THEME_ICONS = { system: Monitor, light: Sun, dark: Moon };
const CONNECTION = {
  connecting: ['Connecting', 'bg-muted'],
  live: ['Live', 'bg-ok'],
  lost: ['Disconnected', 'bg-bad'],
} as const;

export function Brand() {
  return (
    <span className="flex items-center gap-2 font-semibold tracking-tight">
      <img src="/favicon.svg" alt="" className="size-6" />
      WebDev Console
    </span>
  );
}

export function ConnectionState() {
  const [word, color] = CONNECTION[useConnection(({ state }) => state)];
  return (
    <output aria-label="Connection" className="flex items-center gap-1.5 text-xs text-muted">
      <span className={`size-2 rounded-full ${color}`} />
      {word}
    </output>
  );
}

export function Sidebar({ onSearch, onNavigate }: { onSearch: () => void; onNavigate?: () => void }) {
  const choice = useTheme((state) => state.choice);
  const groups = usePages();
  const nav = useRef<HTMLElement>(null);
  const { pathname } = useLocation();
  // Not scrollIntoView, which also moves the place from which Tab starts.
  useEffect(() => {
    const list = nav.current!;
    const top = list.querySelector<HTMLElement>('div:not(:last-child) > ul [aria-current]')?.offsetTop;
    const room = list.clientHeight - list.lastElementChild!.clientHeight;
    if (top !== undefined && (top < list.scrollTop || top > list.scrollTop + room - 28))
      list.scrollTop = top - room / 2;
  }, [pathname, groups.length]);
  return (
    <div className="flex h-full flex-col gap-3 p-3">
      <div className="flex h-8 shrink-0 items-center justify-between pl-2">
        <Brand />
      </div>
      <Button icon={Search} className="font-normal text-muted" onClick={onSearch}>
        Search
        <kbd className="ml-auto font-sans text-xs">
          {navigator.userAgent.includes('Mac') ? '⌘K' : 'Ctrl K'}
        </kbd>
      </Button>
      <nav
        ref={nav}
        aria-label="Pages"
        className="relative -m-1 flex grow scroll-pb-32 flex-col gap-3 overflow-y-auto p-1"
      >
        {groups.map(({ category, pages }, n) => (
          // The console's own pages stay in view below a long list of plugins.
          <div
            key={n}
            className={n === groups.length - 1 ? 'sticky -bottom-1 border-t bg-surface pt-2 pb-1' : undefined}
          >
            {category && <p className="mb-1 truncate px-2 text-xs text-muted">{category}</p>}
            <ul aria-label={category}>
              {pages.map(({ label, route, icon: Icon }) => (
                <li key={route}>
                  <NavLink
                    to={route}
                    end={route !== '/plugins' && route !== '/sites'}
                    onClick={onNavigate}
                    className="flex h-7 items-center gap-2.5 rounded-md px-2 hover:bg-sunken aria-[current]:bg-accent/10 aria-[current]:font-medium aria-[current]:text-accent"
                  >
                    <Icon aria-hidden size={15} className="shrink-0 opacity-80" />
                    <span className="truncate">{label}</span>
                  </NavLink>
                </li>
              ))}
            </ul>
          </div>
        ))}
      </nav>
      <div className="flex items-center border-t pt-3 pl-2">
        <div className="min-w-0 grow">
          <ConnectionState />
        </div>
        {THEME_CHOICES.map((theme) => (
          <Button
            key={theme}
            small
            variant="quiet"
            icon={THEME_ICONS[theme]}
            label={`Use the ${theme} theme`}
            aria-pressed={theme === choice}
            onClick={() => chooseTheme(theme)}
          />
        ))}
        <Button small variant="quiet" icon={LogOut} label="Sign out" onClick={() => signOut()} />
      </div>
    </div>
  );
}
