/* The two 8259A interrupt controllers, edge-triggered, with the second on the first's IRQ 2. */
#include "pc/state.h"

enum {
    MASTER = 0,
    SLAVE = 1,
    MASTER_PORT = 0x20,
    SLAVE_PORT = 0xA0,
    NO_LINE = -1,
    SPURIOUS_LINE = 7,
    LINE_MASK = IRQS_PER_PIC - 1,

    ICW1 = 1 << 4,
    ICW1_WANTS_ICW4 = 1 << 0,
    ICW1_SINGLE = 1 << 1,
    AWAITS_ICW2 = 1 << 2,
    AWAITS_ICW3 = 1 << 3,
    AWAITS_ICW4 = 1 << 4,
    ICW4_AUTO_EOI = 1 << 1,
    OCW2_EOI = 1 << 5,
    OCW2_SPECIFIC = 1 << 6,
    OCW2_ROTATE = 1 << 7,
    OCW3 = 1 << 3,
    OCW3_READ_IN_SERVICE = 1 << 0,
    OCW3_SELECT_REGISTER = 1 << 1,
    OCW3_POLL = 1 << 2,
    OCW3_SPECIAL_MASK = 1 << 5,
    OCW3_SET_SPECIAL_MASK = 1 << 6,
    POLL_HAS_INTERRUPT = 1 << 7,
};

static uint8_t bit_of(unsigned line)
{
    return (uint8_t)(1U << (line & LINE_MASK));
}

static int most_urgent(const Pic *pic, uint8_t lines)
{
    for (unsigned rank = 0; lines && rank < IRQS_PER_PIC; rank++) {
        if (lines & bit_of(pic->highest_priority + rank))
            return (int)((pic->highest_priority + rank) & LINE_MASK);
    }
    return NO_LINE;
}

static int deliverable_line(const Pic *pic)
{
    uint8_t blocking = pic->special_mask ? pic->in_service & ~pic->masked : pic->in_service;
    int line = most_urgent(pic, (pic->requested & ~pic->masked) | blocking);
    return line != NO_LINE && !(blocking & bit_of(line)) ? line : NO_LINE;
}

static void update_lines(Pc *pc)
{
    Pic *master = &pc->pics[MASTER];
    master->requested &= ~bit_of(IRQ_CASCADE);
    if (deliverable_line(&pc->pics[SLAVE]) != NO_LINE)
        master->requested |= bit_of(IRQ_CASCADE);
    pc->cpu->interrupt_line = deliverable_line(master) != NO_LINE;
}

static int accept_line(Pic *pic)
{
    int line = deliverable_line(pic);
    if (line == NO_LINE)
        return SPURIOUS_LINE;
    pic->requested &= ~bit_of(line);
    if (!pic->ends_automatically)
        pic->in_service |= bit_of(line);
    else if (pic->rotates_automatically)
        pic->highest_priority = (line + 1) & LINE_MASK;
    return line;
}

uint8_t pic_acknowledge(void *owner)
{
    Pc *pc = owner;
    int line = accept_line(&pc->pics[MASTER]);
    int irq = line == IRQ_CASCADE ? IRQS_PER_PIC + accept_line(&pc->pics[SLAVE]) : line;
    update_lines(pc);
    return pc_irq_vector(pc, irq);
}

uint8_t pc_irq_vector(const Pc *pc, unsigned irq)
{
    return pc->pics[irq >= IRQS_PER_PIC].base_vector | (irq & LINE_MASK);
}

void pc_raise_irq(Pc *pc, unsigned irq)
{
    pc->pics[irq >= IRQS_PER_PIC].requested |= bit_of(irq);
    update_lines(pc);
}

bool pic_is_requested(const Pc *pc, unsigned irq)
{
    return pc->pics[irq >= IRQS_PER_PIC].requested & bit_of(irq);
}

bool pic_is_in_service(const Pc *pc, unsigned irq)
{
    return pc->pics[irq >= IRQS_PER_PIC].in_service & bit_of(irq);
}

void pic_unmask(Pc *pc, unsigned irq)
{
    pc->pics[irq >= IRQS_PER_PIC].masked &= ~bit_of(irq);
    update_lines(pc);
}

void pic_end_interrupt(Pc *pc, unsigned irq)
{
    if (irq >= IRQS_PER_PIC)
        pc->pics[SLAVE].in_service &= ~bit_of(irq);
    pc->pics[MASTER].in_service &= ~bit_of(irq >= IRQS_PER_PIC ? IRQ_CASCADE : irq);
    update_lines(pc);
}

static void start_initialising(Pic *pic, uint8_t value)
{
    *pic = (Pic){.base_vector = pic->base_vector, .awaited_words = AWAITS_ICW2};
    if (!(value & ICW1_SINGLE))
        pic->awaited_words |= AWAITS_ICW3;
    if (value & ICW1_WANTS_ICW4)
        pic->awaited_words |= AWAITS_ICW4;
}

static void write_data(Pic *pic, uint8_t value)
{
    uint8_t word = pic->awaited_words & -pic->awaited_words;
    pic->awaited_words &= ~word;
    if (word == AWAITS_ICW2)
        pic->base_vector = value & ~LINE_MASK;
    else if (word == AWAITS_ICW4)
        pic->ends_automatically = value & ICW4_AUTO_EOI;
    else if (word == 0)
        pic->masked = value;
}

static void write_ocw2(Pic *pic, uint8_t value)
{
    if (!(value & (OCW2_EOI | OCW2_SPECIFIC))) {
        pic->rotates_automatically = value & OCW2_ROTATE;
        return;
    }
    int line = value & OCW2_SPECIFIC ? value & LINE_MASK : most_urgent(pic, pic->in_service);
    if (line == NO_LINE)
        return;
    if (value & OCW2_EOI)
        pic->in_service &= ~bit_of(line);
    if (value & OCW2_ROTATE)
        pic->highest_priority = (line + 1) & LINE_MASK;
}

static void write_ocw3(Pic *pic, uint8_t value)
{
    pic->polls = value & OCW3_POLL;
    if (value & OCW3_SELECT_REGISTER)
        pic->reads_in_service = value & OCW3_READ_IN_SERVICE;
    if (value & OCW3_SET_SPECIAL_MASK)
        pic->special_mask = value & OCW3_SPECIAL_MASK;
}

static void write_port(void *owner, uint16_t port, uint8_t value)
{
    Pc *pc = owner;
    Pic *pic = &pc->pics[port >= SLAVE_PORT];
    if (port & 1)
        write_data(pic, value);
    else if (value & ICW1)
        start_initialising(pic, value);
    else if (value & OCW3)
        write_ocw3(pic, value);
    else
        write_ocw2(pic, value);
    update_lines(pc);
}

static uint8_t read_port(void *owner, uint16_t port)
{
    Pc *pc = owner;
    Pic *pic = &pc->pics[port >= SLAVE_PORT];
    if (pic->polls) {
        pic->polls = false;
        int answer = deliverable_line(pic) == NO_LINE ? 0 : POLL_HAS_INTERRUPT | accept_line(pic);
        update_lines(pc);
        return (uint8_t)answer;
    }
    if (port & 1)
        return pic->masked;
    return pic->reads_in_service ? pic->in_service : pic->requested;
}

void pic_reset(Pc *pc)
{
    pc->pics[MASTER] = (Pic){.base_vector = 0x08, .masked = UINT8_MAX};
    pc->pics[SLAVE] = (Pic){.base_vector = 0x70, .masked = UINT8_MAX};
    update_lines(pc);
}

void pic_install(Pc *pc)
{
    static const uint8_t used[] = {IRQ_TIMER, IRQ_KEYBOARD, IRQ_CASCADE, IRQ_RTC, IRQ_FPU};
    pic_reset(pc);
    for (size_t i = 0; i < COUNT_OF(used); i++)
        pic_unmask(pc, used[i]);
    pc_claim_ports(pc, (PortRange){MASTER_PORT, 2, read_port, write_port, pc});
    pc_claim_ports(pc, (PortRange){SLAVE_PORT, 2, read_port, write_port, pc});
}
