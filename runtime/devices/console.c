#include "devices/console.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "devices/keyboard.h"
#include "devices/screen.h"
#include "devices/script.h"
#include "profile/watch.h"
#include "snapshot/archive.h"

struct port {
    struct sl_device device;
    struct sl_device *listener; /* or NULL */
    struct sl_script_place place;
    struct sl_screen_line line;
    struct sl_buffer typed; /* by sl_console_type, and not yet taken */
};

struct sl_console {
    struct port *ports[SL_MAX_NODES];
    unsigned count; /* of those that have started and not stopped */
    struct sl_script script;
    unsigned scripts_running;
    bool listening;
    struct sl_keyboard keyboard;
    struct sl_screen screen;
};

static struct sl_console *console_of(const struct sl_system *system)
{
    return system->cluster->console;
}

static struct port *port_of(const struct sl_system *system)
{
    return console_of(system)->ports[system->node];
}

/* A listener that is due anyway will look then. */
static void wake(const struct port *port)
{
    if (port->listener && port->listener->due == SL_NEVER)
        sl_device_schedule(port->listener, sl_device_time(port->listener));
}

static void count_running_scripts(struct sl_console *console)
{
    console->scripts_running = 0;
    for (unsigned node = 0; node < SL_MAX_NODES; node++)
        console->scripts_running +=
            console->ports[node] && sl_script_awaited(&console->ports[node]->place);
}

void sl_console_put(struct sl_system *system, uint8_t byte)
{
    struct sl_console *console = console_of(system);
    struct port *port = port_of(system);
    sl_screen_put(&console->screen, &port->line, byte);
    sl_watch_hear(system->machine, &byte, 1);
    if (!sl_script_hear(&port->place, byte))
        return;
    wake(port);
    count_running_scripts(console);
    if (!console->scripts_running)
        wake(console->ports[0]);
}

bool sl_console_type(struct sl_system *system, const void *bytes, size_t length)
{
    if (!console_of(system) || !sl_buffer_append(&port_of(system)->typed, bytes, length))
        return false;
    wake(port_of(system));
    return true;
}

void sl_console_complain(struct sl_system *system, const uint8_t *bytes, size_t length)
{
    sl_screen_flush(&console_of(system)->screen);
    fwrite(bytes, 1, length, stderr);
}

void sl_console_listen(struct sl_device *device)
{
    port_of(device->system)->listener = device;
    console_of(device->system)->listening = true;
}

bool sl_console_has_input(struct sl_system *system)
{
    struct sl_console *console = console_of(system);
    return port_of(system)->typed.size || sl_script_is_typing(&port_of(system)->place) ||
           (!console->scripts_running && sl_keyboard_has_input(&console->keyboard, system->node));
}

uint8_t sl_console_take(struct sl_system *system)
{
    struct sl_buffer *typed = &port_of(system)->typed;
    if (typed->size) {
        uint8_t byte = *typed->bytes;
        sl_buffer_remove(typed, typed->bytes, 1);
        return byte;
    }
    struct sl_script_place *place = &port_of(system)->place;
    return sl_script_is_typing(place)
               ? sl_script_type(place)
               : sl_keyboard_take(&console_of(system)->keyboard, system->node);
}

static void power_all_off(const struct sl_console *console, int status)
{
    for (unsigned node = 0; node < console->count; node++)
        sl_system_power_off(console->ports[node]->device.system, status);
}

/* A reader that has seen enough ends the run, as it would a process. */
static void show(struct sl_console *console)
{
    sl_screen_show(&console->screen, &console->ports[console->keyboard.focus]->line);
    if (!sl_screen_flush(&console->screen))
        power_all_off(console, SL_KILLED_STATUS + SIGPIPE);
}

static void read_keyboard(struct sl_console *console)
{
    if (!sl_keyboard_read(&console->keyboard))
        power_all_off(console, 0);
    for (unsigned node = 0; node < console->count; node++)
        if (sl_keyboard_has_input(&console->keyboard, node))
            wake(console->ports[node]);
}

size_t sl_console_read_line(struct sl_system *system, uint8_t *bytes, size_t length)
{
    struct sl_console *console = console_of(system);
    while (length && !sl_console_has_input(system) && !console->scripts_running) {
        show(console);
        if (console->keyboard.focus != system->node || !sl_keyboard_wait(&console->keyboard))
            break;
        read_keyboard(console);
    }
    size_t count = 0;
    while (count < length && (!count || bytes[count - 1] != '\n') && sl_console_has_input(system))
        bytes[count++] = sl_console_take(system);
    return count;
}

/* One node acts for all: the first that is still on. */
static bool acts_for_all(const struct sl_system *system)
{
    for (unsigned node = 0; node < system->node; node++)
        if (!console_of(system)->ports[node]->device.system->off)
            return false;
    return true;
}

static void watch(struct sl_device *device, struct sl_host_watch *watch)
{
    struct sl_console *console = console_of(device->system);
    if (!acts_for_all(device->system))
        return;
    show(console);
    if (console->listening && !console->scripts_running)
        sl_keyboard_watch(&console->keyboard, watch);
}

static void notice(struct sl_device *device, const struct sl_host_watch *watch)
{
    struct sl_console *console = console_of(device->system);
    if (acts_for_all(device->system) && sl_keyboard_is_ready(watch))
        read_keyboard(console);
}

static bool create(struct sl_system *system, struct sl_error *error)
{
    struct sl_console *console = system->cluster->console = calloc(1, sizeof *console);
    unsigned nodes = system->board->nodes;
    const char *script = system->options->console_script;
    if (!console || !sl_keyboard_open(&console->keyboard, system))
        return sl_fail(error, "there is not enough memory for the console");
    sl_screen_open(&console->screen, system->machine->options, nodes);
    return !script || sl_script_read(&console->script, script, nodes, error);
}

static bool start(struct sl_device *device, struct sl_error *error)
{
    struct sl_system *system = device->system;
    struct port *port = (struct port *)device;
    bool created = console_of(system) || create(system, error);
    struct sl_console *console = console_of(system);
    if (console) {
        console->ports[system->node] = port;
        console->count++;
    }
    if (!created)
        return false;
    port->line.node = system->node;
    port->place = sl_script_start(&console->script, system->node);
    count_running_scripts(console);
    return true;
}

static bool finish(struct sl_device *device, struct sl_error *error)
{
    struct sl_console *console = console_of(device->system);
    struct port *port = (struct port *)device;
    sl_keyboard_release();
    sl_screen_finish(&console->screen, &port->line);
    bool written = sl_screen_flush(&console->screen) || console->screen.failure == EPIPE;
    const struct sl_script_command *awaited = sl_script_awaited(&port->place);
    if (awaited)
        sl_system_warn(device->system, "%s:%u: the run ended while the script was waiting for %s",
                       console->script.path, awaited->line, awaited->written);
    return written || sl_fail(error, "cannot write the console to standard output: %s",
                              strerror(console->screen.failure));
}

static void stop(struct sl_device *device)
{
    struct sl_console *console = console_of(device->system);
    sl_buffer_free(&((struct port *)device)->typed);
    if (!console || --console->count)
        return;
    sl_keyboard_close(&console->keyboard);
    sl_script_free(&console->script);
    free(console);
    device->system->cluster->console = NULL;
}

static void keep(struct sl_device *device, struct sl_archive *archive)
{
    struct sl_console *console = console_of(device->system);
    struct port *port = (struct port *)device;
    bool new_script = sl_script_keep(&port->place, archive);
    bool new_file = sl_keyboard_keep(&console->keyboard, device->system->node, archive);
    sl_screen_keep(&port->line, archive);
    count_running_scripts(console);

    /* Input that the first run did not have is news to the listener, which is restored later. */
    device->has_news = new_script || new_file;
}

static void expire(struct sl_device *device)
{
    wake((struct port *)device);
}

const struct sl_device_type sl_console_port = {
    .model = "console",
    .size = sizeof(struct port),
    .start = start,
    .finish = finish,
    .stop = stop,
    .expire = expire,
    .watch = watch,
    .notice = notice,
    .keep = keep,
};
