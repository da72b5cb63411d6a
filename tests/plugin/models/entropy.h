/* A virtio entropy device on MMIO (virtio 1.2, 4.2 and 5.4). Its bytes spell a phrase. */
#ifndef TACTUS_TESTS_PLUGIN_ENTROPY_H
#define TACTUS_TESTS_PLUGIN_ENTROPY_H

#include "registers.h"

#include <tlm_utils/simple_initiator_socket.h>

struct Entropy : Registers {
    enum {
        MAGIC,
        VERSION,
        DEVICE_ID,
        FEATURES = 0x10 / 4,
        FEATURES_SELECT,
        QUEUE_MAXIMUM = 0x34 / 4,
        QUEUE_SIZE,
        NOTIFY = 0x50 / 4,
        INTERRUPT_STATUS = 0x60 / 4,
        INTERRUPT_ACKNOWLEDGE,
        DESCRIPTORS = 0x80 / 4,
        AVAILABLE = 0x90 / 4,
        USED = 0xa0 / 4,
    };

    tlm_utils::simple_initiator_socket<Entropy, 64> memory{ "memory" };
    sc_out<bool> irq{ "irq" };
    std::string phrase;
    uint16_t served = 0;
    sc_event notified;

    SC_HAS_PROCESS(Entropy);
    Entropy(const sc_module_name &, const char *text) : phrase(text)
    {
        words[MAGIC] = 0x74726976;
        words[VERSION] = 2;
        words[DEVICE_ID] = 4;
        words[QUEUE_MAXIMUM] = 8;
        SC_THREAD(work);
    }

    void written(unsigned index, Payload &, sc_time &) override
    {
        words[FEATURES] = words[FEATURES_SELECT] == 1; /* VIRTIO_F_VERSION_1 */
        if (index == NOTIFY)
            notified.notify();
        if (index == INTERRUPT_ACKNOWLEDGE)
            irq = words[INTERRUPT_STATUS] &= ~words[index];
    }

    template <typename T>
    T move(tlm::tlm_command command, uint64_t address, T value = {})
    {
        Payload payload;
        payload.set_command(command);
        payload.set_address(address);
        payload.set_data_ptr(reinterpret_cast<uint8_t *>(&value));
        payload.set_data_length(sizeof value);
        payload.set_streaming_width(sizeof value);
        sc_time delay;
        memory->b_transport(payload, delay);
        sc_assert(payload.is_response_ok());
        wait(delay);
        return value;
    }

    void work()
    {
        constexpr auto read = tlm::TLM_READ_COMMAND, write = tlm::TLM_WRITE_COMMAND;
        for (;;) {
            wait(notified);
            while (served != move<uint16_t>(read, words[AVAILABLE] + 2)) {
                unsigned slot = served % words[QUEUE_SIZE];
                uint32_t head = move<uint16_t>(read, words[AVAILABLE] + 4 + 2 * slot);
                uint64_t buffer = move<uint64_t>(read, words[DESCRIPTORS] + 16 * head);
                uint32_t length = move<uint32_t>(read, words[DESCRIPTORS] + 16 * head + 8);
                wait(20, SC_US);
                for (uint32_t i = 0; i < length; i++)
                    move(write, buffer + i, phrase[i % phrase.size()]);
                move(write, words[USED] + 4 + 8 * slot, uint64_t{ length } << 32 | head);
                move(write, words[USED] + 2, ++served);
                irq = words[INTERRUPT_STATUS] = 1;
            }
        }
    }
};

inline void describe_entropy(tactus_plugin *plugin)
{
    tactus::Model<Entropy> entropy(plugin, "entropy", "a virtio entropy device");
    entropy.construct(entropy.string("phrase", "what it gives"));
    entropy.target(&Entropy::control, 256);
    entropy.initiator("dma", &Entropy::memory);
    entropy.output("irq", &Entropy::irq);
    entropy.compatible("virtio,mmio");
}

#endif
