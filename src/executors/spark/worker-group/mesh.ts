// A worker's connections to the other workers.
import { type Address, Wire } from './wire';

/** `step` counts the exchanges within a command. */
interface Letter {
  command: number;
  step: number;
  from: number;
  value: unknown;
}

type Reader = (from: number, value: unknown) => void;

export class Mesh {
  /** Is told when a peer cannot be reached. */
  onCutOff: (message: string) => void = () => {};
  private readonly wires = new Map<string, Promise<Wire<never, Letter>>>();
  /** A peer may be a step ahead. */
  private early: Letter[] = [];
  private current?: { command: number; step: number; read: Reader };
  private listener?: { close(): void };

  constructor(
    private readonly index: number,
    private readonly secret: Uint8Array,
  ) {}

  async listen(host: string): Promise<Address> {
    const listener = await Wire.listen<Letter, never>(host, this.secret, async (wire) => {
      for await (const letter of wire.messages()) this.receive(letter);
    });
    this.listener = listener;
    return { host, port: listener.port };
  }

  private receive(letter: Letter): void {
    const { current } = this;
    const lead = current ? letter.command - current.command || letter.step - current.step : 1;
    if (lead > 0) this.early.push(letter);
    else if (lead === 0) current?.read(letter.from, letter.value);
  }

  /** From now on, gives the letters of this step to `read`, and drops those of earlier ones. */
  begin(command: number, step: number, read: Reader): void {
    this.current = { command, step, read };
    for (const letter of this.early.splice(0)) this.receive(letter);
  }

  send(to: Address, command: number, step: number, value: unknown): void {
    const name = `${to.host}:${to.port}`;
    const lose = (cause: string): void => {
      this.wires.delete(name);
      this.onCutOff(`${name} ${cause}`);
    };
    let wire = this.wires.get(name);
    if (!wire) {
      wire = Wire.call<never, Letter>(to, this.secret);
      this.wires.set(name, wire);
      // Nothing comes back on it, so this waits for its end.
      wire
        .then((open) => open.messages().next())
        .then(
          () => lose('closed its connection'),
          (error) => lose(`cannot be reached: ${error.message}`),
        );
    }
    wire.then(
      (open) => open.send({ command, step, from: this.index, value }),
      () => {},
    );
  }

  close(): void {
    this.listener?.close();
    for (const wire of this.wires.values())
      wire.then(
        ({ socket }) => socket.destroy(),
        () => {},
      );
  }
}
