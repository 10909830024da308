import { LoaderCircle, type LucideIcon } from 'lucide-react';
import type { ComponentProps } from 'react';

const VARIANTS = {
  plain: 'border-line bg-surface hover:bg-sunken',
  primary: 'border-transparent bg-accent text-on-accent hover:opacity-90',
  danger: 'border-line bg-surface text-bad hover:bg-sunken',
  quiet: 'border-transparent text-muted hover:bg-sunken hover:text-text',
};

const SHAPE =
  'inline-flex shrink-0 items-center justify-center gap-1.5 rounded-md border font-medium whitespace-nowrap ' +
  'disabled:opacity-50 aria-disabled:cursor-default aria-pressed:bg-accent/10 aria-pressed:text-accent';

interface ButtonProps extends ComponentProps<'button'> {
  variant?: keyof typeof VARIANTS;
  icon?: LucideIcon;
  /** The name of a button that shows only its icon. */
  label?: string;
  small?: boolean;
  /** Shows a spinner and ignores clicks. Unlike `disabled`, it keeps the keyboard focus. */
  busy?: boolean;
}

export function Button(props: ButtonProps) {
  const { variant = 'plain', icon, label, small, busy, className = '', children, onClick, ...rest } = props;
  const Icon = busy ? LoaderCircle : icon;
  const size = children ? (small ? 'h-7 px-2 text-xs' : 'h-8 px-3') : small ? 'size-7' : 'size-8';
  return (
    <button
      type="button"
      aria-label={label}
      title={label}
      aria-disabled={busy || undefined}
      className={`${SHAPE} ${VARIANTS[variant]} ${size} ${className}`}
      onClick={busy ? (event) => event.preventDefault() : onClick}
      {...rest}
    >
      {Icon && <Icon aria-hidden size={small ? 14 : 15} className={busy ? 'animate-spin' : undefined} />}
      {children}
    </button>
  );
}
