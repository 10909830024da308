import { useId, type ReactNode } from 'react';
import type { FieldSchema } from '../../../protocol/json-schema.ts';
import { Message } from '../message.tsx';
import { controlOf, toText } from './field-text.ts';

export interface InputBinding {
  value: string;
  onChange: (text: string) => void;
  ref: (element: HTMLElement | null) => void;
}

interface FormFieldProps {
  name: string;
  field: FieldSchema;
  required: boolean;
  error: string | undefined;
  input: InputBinding;
  placeholder?: string;
  /** Beside the input. */
  children?: ReactNode;
}

export function FormField({ name, field, required, error, input, placeholder, children }: FormFieldProps) {
  const id = useId();
  const control = controlOf(field);
  const { value, onChange, ref } = input;
  const common = { id, ref, 'aria-invalid': error !== undefined, 'aria-describedby': `${id}-notes` };
  const editable = {
    ...common,
    value,
    'aria-required': required,
    className: 'input w-full',
    onChange: ({ target }: { target: { value: string } }) => onChange(target.value),
  };
  const typed = {
    ...editable,
    readOnly: field.readOnly,
    spellCheck: false,
    placeholder: placeholder ?? toText(field, field.examples?.[0] ?? field.default),
  };
  const label = (
    <label htmlFor={id} className="font-medium">
      {field.title ?? name}
    </label>
  );

  return (
    <div className="flex flex-col gap-1">
      {control === 'checkbox' ? (
        <div className="flex items-center gap-2">
          <input
            {...common}
            type="checkbox"
            className="size-4 accent-accent"
            disabled={field.readOnly}
            checked={value === 'true'}
            onChange={({ target }) => onChange(String(target.checked))}
          />
          {label}
        </div>
      ) : (
        <>
          <div className="flex items-baseline gap-2">
            {label}
            {required && <span className="text-xs text-muted">required</span>}
          </div>
          <div className="flex gap-2">
            {control === 'select' ? (
              <select {...editable} disabled={field.readOnly}>
                {(value === '' || field.default === undefined) && (
                  <option value="">{typed.placeholder || 'Choose…'}</option>
                )}
                {field.enum!.map((option) => (
                  <option key={option}>{option}</option>
                ))}
              </select>
            ) : control === 'secret' ? (
              <input {...typed} type="password" autoComplete="new-password" />
            ) : control === 'line' || control === 'number' ? (
              <input {...typed} autoComplete="off" inputMode={control === 'number' ? 'decimal' : 'text'} />
            ) : (
              <textarea {...typed} rows={3} className="input w-full font-mono text-xs leading-5" />
            )}
            {children}
          </div>
        </>
      )}
      <div id={`${id}-notes`} className="flex flex-col text-xs empty:hidden">
        {error !== undefined && <Message className="text-bad" text={error} />}
        {field.description && <Message className="text-muted" text={field.description} />}
      </div>
    </div>
  );
}
