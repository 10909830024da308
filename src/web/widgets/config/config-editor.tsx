import { useQuery } from '@tanstack/react-query';
import { FileText, History } from 'lucide-react';
import { useState } from 'react';
import type { ConfigFile, ServiceConfig } from '../../../protocol/services.ts';
import { get, refusalOf } from '../../api/client.ts';
import { queryClient, refresh } from '../../api/query-client.ts';
import { servicePath } from '../../api/services.ts';
import { Button } from '../../ui/button.tsx';
import { Choices } from '../../ui/choices.tsx';
import { confirm } from '../../ui/confirm.tsx';
import { Section } from '../../ui/section.tsx';
import { Empty, Loaded, Notice } from '../../ui/states.tsx';
import { toast } from '../../ui/toast.tsx';
import { useUrlState } from '../../ui/use-url-state.ts';
import type { WidgetProps } from '../widget.ts';
import { CodeEditor, type Problem } from './code-editor.tsx';
import { fileKey, setDraft, useDrafts } from './drafts.ts';
import { RevisionsDialog } from './revisions-dialog.tsx';
import { SaveDialog } from './save-dialog.tsx';

const configKey = (serviceId: string) => ['service', serviceId, 'config'];

function FileEditor({ serviceId, file }: { serviceId: string; file: ConfigFile }) {
  const { name, readOnly } = file;
  const key = fileKey(serviceId, name);
  const draft = useDrafts(({ byFile }) => byFile.get(key));
  const [dialog, setDialog] = useState<'save' | 'revisions'>();
  const [problem, setProblem] = useState<Problem>();
  const overtaken = draft !== undefined && draft.base.revision !== file.revision;

  const close = () => setDialog(undefined);
  const review = () => draft && !overtaken && setDialog('save');
  const startOver = (content: string) => {
    setDraft(key, { name, content, base: file });
    setProblem(undefined);
  };
  const reviewFromCurrent = (content: string) => {
    startOver(content);
    setDialog(content === file.content ? undefined : 'save');
  };
  const mayDiscard = async () =>
    !draft ||
    confirm({
      title: 'Discard your changes?',
      message: `Your changes to ${name} will be lost.`,
      confirmLabel: 'Discard',
      destructive: true,
    });

  const saved = (config: ServiceConfig) => {
    queryClient.setQueryData(configKey(serviceId), config);
    setDraft(key, undefined);
    setProblem(undefined);
    close();
    toast({ message: `${name} is saved.` });
  };
  const failed = (error: Error) => {
    setProblem({ message: error.message, line: refusalOf(error)?.line });
    close();
    void refresh(configKey(serviceId));
  };

  return (
    <>
      {overtaken ? (
        <Notice
          tone="warn"
          className="m-3"
          text={`${name} was changed elsewhere while you were editing, so yours cannot be saved as it is.`}
        >
          <Button small onClick={() => reviewFromCurrent(draft.content)}>
            Compare with mine
          </Button>
        </Notice>
      ) : (
        problem && <Notice className="m-3" text={problem.message} />
      )}
      <CodeEditor
        file={file}
        content={draft?.content ?? file.content}
        problem={problem}
        onChange={(content) => setDraft(key, { name, content, base: draft?.base ?? file })}
        onSave={review}
      />
      <div className="flex min-h-12 flex-wrap items-center gap-2 border-t px-4 py-2">
        <p className="mr-auto text-xs text-muted">
          {readOnly ? 'This file is generated, so it cannot be edited.' : draft && 'Unsaved changes'}
        </p>
        {!readOnly && (
          <>
            <Button variant="quiet" icon={History} onClick={() => setDialog('revisions')}>
              Revisions
            </Button>
            <Button
              disabled={!draft}
              onClick={() => void mayDiscard().then((yes) => yes && startOver(file.content))}
            >
              Discard
            </Button>
            <Button variant="primary" disabled={!draft || overtaken} onClick={review}>
              Review and save
            </Button>
          </>
        )}
      </div>
      {dialog === 'save' && draft && (
        <SaveDialog {...{ serviceId, file, draft }} onSaved={saved} onFailed={failed} onClose={close} />
      )}
      {dialog === 'revisions' && (
        <RevisionsDialog
          {...{ serviceId, file }}
          onRestore={(content) => void mayDiscard().then((yes) => yes && reviewFromCurrent(content))}
          onClose={close}
        />
      )}
    </>
  );
}

export default function ConfigEditor({
  serviceId,
  title = 'Configuration',
  description,
}: WidgetProps<'config-editor'>) {
  const url = useUrlState(`${serviceId}.`);
  const drafts = useDrafts(({ byFile }) => byFile);
  const query = useQuery({
    queryKey: configKey(serviceId),
    queryFn: () => get<ServiceConfig>(`${servicePath(serviceId)}/config`),
    // The file may have been edited in another program meanwhile.
    refetchOnWindowFocus: true,
  });
  const files = query.data?.files ?? [];
  const file =
    files.find(({ name }) => name === url.get('file')) ?? files.find(({ readOnly }) => !readOnly) ?? files[0];
  const tabs = file && (
    <Choices
      label="Files"
      options={files.map(({ name }) => name)}
      nameOf={(name) => (drafts.has(fileKey(serviceId, name)) ? `${name} •` : name)}
      isChosen={(name) => name === file.name}
      onToggle={(name) => url.set({ file: name })}
    />
  );
  return (
    <Section title={title} description={description} actions={tabs}>
      <Loaded query={query}>
        {() =>
          file ? (
            <FileEditor key={file.name} serviceId={serviceId} file={file} />
          ) : (
            <Empty icon={FileText} text="This service has no config files." />
          )
        }
      </Loaded>
    </Section>
  );
}
