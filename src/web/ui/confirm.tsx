import { create } from 'zustand';
import { Button } from './button.tsx';
import { Dialog, DialogButtons } from './dialog.tsx';

interface Question {
  title: string;
  /** Says what will happen, and what will be lost. */
  message: string;
  confirmLabel: string;
  destructive?: boolean;
}

const useQuestion = create<{ open?: Question & { resolve: (confirmed: boolean) => void } }>(() => ({}));

function answer(confirmed: boolean): void {
  useQuestion.getState().open?.resolve(confirmed);
  useQuestion.setState({ open: undefined });
}

export function confirm(question: Question): Promise<boolean> {
  answer(false);
  return new Promise((resolve) => useQuestion.setState({ open: { ...question, resolve } }));
}

export function ConfirmDialog() {
  const { open } = useQuestion();
  if (!open) return null;
  return (
    <Dialog title={open.title} onClose={() => answer(false)}>
      <p className="wrap-anywhere whitespace-pre-line text-muted">{open.message}</p>
      <DialogButtons>
        <Button onClick={() => answer(false)}>Cancel</Button>
        <Button variant={open.destructive ? 'danger' : 'primary'} onClick={() => answer(true)}>
          {open.confirmLabel}
        </Button>
      </DialogButtons>
    </Dialog>
  );
}
