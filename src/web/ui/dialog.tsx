import { X } from 'lucide-react';
import { useLayoutEffect, useRef, type ReactNode } from 'react';
import { Button } from './button.tsx';

interface ModalProps {
  label: string;
  onClose: () => void;
  className: string;
  /** Closes on a click outside. Not for what holds the user's input. */
  dismissible?: boolean;
  children: ReactNode;
}

/** Open for as long as it is rendered. The browser keeps the focus inside, and gives it back afterwards. */
export function Modal({ label, onClose, className, dismissible, children }: ModalProps) {
  const ref = useRef<HTMLDialogElement>(null);
  useLayoutEffect(() => {
    const dialog = ref.current!;
    dialog.setAttribute('closedby', dismissible ? 'any' : 'closerequest');
    dialog.showModal();
    dialog.querySelector<HTMLElement>('input:not([readonly]), textarea, select')?.focus();
    return () => dialog.close();
  }, [dismissible]);
  return (
    <dialog
      ref={ref}
      aria-label={label}
      onClose={({ target }) => target === ref.current && !ref.current.open && onClose()}
      className={`border bg-surface text-left text-sm font-normal whitespace-normal text-text shadow-xl ${className}`}
    >
      {children}
    </dialog>
  );
}

interface DialogProps {
  title: string;
  onClose: () => void;
  wide?: boolean;
  children: ReactNode;
}

export function Dialog({ title, onClose, wide, children }: DialogProps) {
  const width = wide ? 'max-w-4xl' : 'max-w-lg';
  return (
    <Modal label={title} onClose={onClose} className={`m-auto w-[calc(100%-2rem)] rounded-xl p-5 ${width}`}>
      <h2 className="mb-3 pr-8 text-base font-semibold wrap-anywhere">{title}</h2>
      {children}
      <Button
        variant="quiet"
        icon={X}
        label="Close"
        className="absolute top-3.5 right-3.5"
        onClick={onClose}
      />
    </Modal>
  );
}

export function DialogButtons({ children }: { children: ReactNode }) {
  return <div className="mt-5 flex flex-wrap justify-end gap-2">{children}</div>;
}
