import type { Bus, Service, ServiceContext } from '@fringewatch/runtime';

type Collection = Parameters<Bus['collect']>[0];

/**
 * Keeps each site's subscription to its readings through a restart of windowing. The old intake goes on storing until the
 * new one takes over, so no publisher is refused and nothing at QoS 0 is missed.
 */
export class LastingIntake {
  holding = false;
  private readonly byTopic = new Map<string, { collection: Collection; service: Service }>();

  around(context: ServiceContext): ServiceContext {
    const { mqtt } = context;
    const lasting: Bus = {
      connectedForMs: () => mqtt.connectedForMs(),
      publish: (...message) => mqtt.publish(...message),
      subscribe: (subscription) => mqtt.subscribe(subscription),
      collect: (collection) => this.collect(mqtt, collection),
    };
    return Object.create(context, { mqtt: { value: lasting, enumerable: true } }) as ServiceContext;
  }

  private collect(mqtt: Bus, collection: Collection): Service {
    const { topic } = collection;
    const current = (): Collection => this.byTopic.get(topic)?.collection ?? collection;
    const service =
      this.byTopic.get(topic)?.service ??
      mqtt.collect({
        ...collection,
        accept: (message) => current().accept(message),
        store: (values) => current().store(values),
      });
    this.byTopic.set(topic, { collection, service });
    return { stop: () => (this.holding ? Promise.resolve() : service.stop()) };
  }
}
