/** Returns a function that waits for the next task. Unlike a timer, it is neither faked nor slowed. */
export function createNextTask(): () => Promise<void> {
  const waiting: (() => void)[] = [];
  let channel: MessageChannel | undefined;
  return () =>
    new Promise((resolve) => {
      channel ??= new MessageChannel();
      channel.port1.onmessage = () => waiting.shift()!();
      waiting.push(resolve);
      channel.port2.postMessage(0);
    });
}
