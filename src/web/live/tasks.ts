import { create } from 'zustand';
import type { EventData } from '../../protocol/events.ts';

export type Task = EventData<'progress'>;

/** The tasks that plugins report as running. */
export const useTasks = create<{ tasks: Task[] }>(() => ({ tasks: [] }));

export function taskReported(task: Task): void {
  useTasks.setState(({ tasks }) => {
    const at = tasks.findIndex(({ id, pluginId }) => id === task.id && pluginId === task.pluginId);
    const running = task.state === 'running' ? [task] : [];
    return { tasks: at < 0 ? [...tasks, ...running] : tasks.toSpliced(at, 1, ...running) };
  });
}

/** For when a task's last report may never come. One that still runs is back with its next report. */
export function forgetTasks(pluginId?: string): void {
  useTasks.setState(({ tasks }) => ({
    tasks: tasks.filter((task) => pluginId && task.pluginId !== pluginId),
  }));
}
