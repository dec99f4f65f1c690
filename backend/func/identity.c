#include "backend/func/identity.h"

#include <errno.h>
#include <fcntl.h>
#include <grp.h>
#include <linux/capability.h>
#include <linux/securebits.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "backend/func/kernel.h"
#include "base/file.h"
#include "base/text.h"

enum {
    CAPABILITY_BITS = 64,
    SETTING_MAX_BYTES = 64
};

static uint64_t own_capabilities(void)
{
    struct __user_cap_header_struct header = {.version = _LINUX_CAPABILITY_VERSION_3};
    struct __user_cap_data_struct data[2] = {0};

    syscall(SYS_capget, &header, data);
    return (uint64_t)data[1].effective << 32 | data[0].effective;
}

/* Root of a user namespace has no power over a mount namespace that is older. */
static bool may_mount_here(void)
{
    AUTO_CLOSE int context = kernel_fsopen("tmpfs");

    return context >= 0 || errno != EPERM;
}

static bool read_map(struct id_map *map, struct field list, struct error *err)
{
    if (!field_array(list, err))
        return false;
    for (struct field item = {0}; field_next(list, &item);) {
        struct id_range *range = APPEND(map->ranges, map->count);
        int64_t size = 0;

        if (!field_object(item, "containerID hostID size", err) ||
            !field_id(field_at(item, "containerID"), &range->inside, err) ||
            !field_id(field_at(item, "hostID"), &range->outside, err) ||
            !field_require(field_at(item, "size"), err) ||
            !field_integer(field_at(item, "size"), 1, UINT32_MAX, &size, err))
            return false;
        range->size = (uint32_t)size;
    }
    return true;
}

static bool settle_map(struct id_map *map, struct field field, struct id_range own, bool may_map_others,
                       struct error *err)
{
    if (!map->count && own.outside == 0 && may_map_others)
        return error_set(err, "%s is missing, and a user namespace needs it", field.path);
    if (!map->count)
        *APPEND(map->ranges, map->count) = own;
    if (may_map_others ||
        (map->count == 1 && map->ranges[0].size == 1 && map->ranges[0].outside == own.outside))
        return true;
    return error_set(err, "%s: without root, only your own ID (hostID %u, size 1) can be mapped", field.path,
                     own.outside);
}

bool identity_read(struct identity *identity, struct field linux_section, bool user_namespace,
                   const struct process *main, struct error *err)
{
    const struct field users = field_at(linux_section, "uidMappings");
    const struct field groups = field_at(linux_section, "gidMappings");
    const uint64_t own = own_capabilities();

    identity->privileged = (own >> CAP_SYS_ADMIN & 1) && may_mount_here();
    identity->can_set_groups = own >> CAP_SETGID & 1;
    if (!read_map(&identity->users, users, err) || !read_map(&identity->groups, groups, err))
        return false;
    if (!user_namespace && (identity->users.count || identity->groups.count))
        return error_set(err, "%s needs a user namespace in linux.namespaces",
                         identity->users.count ? users.path : groups.path);
    if (!user_namespace && identity->privileged)
        return true;
    return settle_map(&identity->users, users, (struct id_range){main->uid, geteuid(), 1},
                      own >> CAP_SETUID & 1, err) &&
           settle_map(&identity->groups, groups, (struct id_range){main->gid, getegid(), 1},
                      identity->can_set_groups, err);
}

void identity_release(struct identity *identity)
{
    free(identity->users.ranges);
    free(identity->groups.ranges);
    *identity = (struct identity){0};
}

int64_t id_map_outside(const struct id_map *map, uint32_t inside)
{
    for (size_t i = 0; i < map->count; i++)
        if (inside >= map->ranges[i].inside && inside - map->ranges[i].inside < map->ranges[i].size)
            return (int64_t)map->ranges[i].outside + (inside - map->ranges[i].inside);
    return map->count ? -1 : (int64_t)inside;
}

bool identity_check(const struct identity *identity, const struct process *process, struct error *err)
{
    if (id_map_outside(&identity->users, process->uid) < 0)
        return error_set(err, "user.uid %u is not mapped in the container", process->uid);
    if (id_map_outside(&identity->groups, process->gid) < 0)
        return error_set(err, "user.gid %u is not mapped in the container", process->gid);
    for (size_t i = 0; i < process->group_count; i++)
        if (id_map_outside(&identity->groups, process->groups[i]) < 0)
            return error_set(err, "user.additionalGids: group %u is not mapped in the container",
                             process->groups[i]);
    return true;
}

static bool write_map(const struct id_map *map, int process_dir, const char *file, struct error *err)
{
    AUTO_BUFFER struct buffer text = {0};

    for (size_t i = 0; i < map->count; i++)
        buffer_printf(&text, "%u %u %u\n", map->ranges[i].inside, map->ranges[i].outside,
                      map->ranges[i].size);
    return file_write_at(process_dir, file, buffer_text(&text), err);
}

bool identity_write_maps(const struct identity *identity, pid_t pid, struct error *err)
{
    AUTO_FREE char *path = xformat("/proc/%d", pid);
    AUTO_CLOSE int dir = open(path, O_PATH | O_CLOEXEC);

    if (dir < 0)
        return error_system(err, "cannot open %s", path);
    return (identity->can_set_groups || file_write_at(dir, "setgroups", "deny", err)) &&
           write_map(&identity->users, dir, "uid_map", err) &&
           write_map(&identity->groups, dir, "gid_map", err);
}

bool identity_assume(const struct identity *identity, const struct process *process, struct error *err)
{
    if (prctl(PR_SET_SECUREBITS, SECBIT_NO_SETUID_FIXUP) < 0)
        return error_system(err, "cannot keep capabilities while changing user");
    /* Inside somebody else's user namespace, setgroups may be denied for good. */
    if (identity->can_set_groups && setgroups(process->group_count, process->groups) < 0 &&
        (errno != EPERM || process->group_count))
        return error_system(err, "cannot set the supplementary groups");
    if (setresgid(process->gid, process->gid, process->gid) < 0 ||
        setresuid(process->uid, process->uid, process->uid) < 0)
        return error_system(err, "cannot become user %u, group %u", process->uid, process->gid);
    return prctl(PR_SET_SECUREBITS, 0) == 0 || error_system(err, "cannot reset the securebits");
}

bool identity_limit_capabilities(const uint64_t sets[CAPABILITY_SET_COUNT], struct error *err)
{
    struct __user_cap_header_struct header = {.version = _LINUX_CAPABILITY_VERSION_3};
    struct __user_cap_data_struct data[2];
    const uint64_t available = own_capabilities();
    const uint64_t permitted = sets[CAPABILITIES_PERMITTED] & available;
    const uint64_t inheritable = sets[CAPABILITIES_INHERITABLE] & sets[CAPABILITIES_BOUNDING] & available;
    const uint64_t ambient = sets[CAPABILITIES_AMBIENT] & permitted & inheritable;

    for (unsigned long number = 0; number < CAPABILITY_BITS; number++) {
        if (sets[CAPABILITIES_BOUNDING] >> number & 1 || prctl(PR_CAPBSET_DROP, number) == 0)
            continue;
        if (errno != EINVAL)
            return error_system(err, "cannot drop capability %lu", number);
        break; /* past the last that this kernel has */
    }
    for (unsigned half = 0; half < 2; half++)
        data[half] = (struct __user_cap_data_struct){
            .effective = (uint32_t)((sets[CAPABILITIES_EFFECTIVE] & permitted) >> 32 * half),
            .permitted = (uint32_t)(permitted >> 32 * half),
            .inheritable = (uint32_t)(inheritable >> 32 * half)};
    if (syscall(SYS_capset, &header, data) < 0 ||
        prctl(PR_CAP_AMBIENT, PR_CAP_AMBIENT_CLEAR_ALL, 0UL, 0UL, 0UL) < 0)
        return error_system(err, "cannot set the capabilities");
    for (unsigned long number = 0; number < CAPABILITY_BITS; number++)
        if (ambient >> number & 1 && prctl(PR_CAP_AMBIENT, PR_CAP_AMBIENT_RAISE, number, 0UL, 0UL) < 0)
            return error_system(err, "cannot raise ambient capability %lu", number);
    return true;
}

static bool setting_is(const char *path, const char *line)
{
    AUTO_BUFFER struct buffer text = {0};
    struct error absent;

    return file_read(path, SETTING_MAX_BYTES, &text, &absent) && text_equal(text.data, line);
}

void identity_explain_refusal(const struct identity *identity, struct error *err)
{
    if (!identity->users.count || (err->code != EPERM && err->code != EACCES && err->code != ENOSPC))
        return;
    if (setting_is("/proc/sys/user/max_user_namespaces", "0\n"))
        error_append(err, "user namespaces are turned off here; an administrator can run "
                          "'sysctl user.max_user_namespaces=15000'");
    else if (identity->privileged)
        return;
    else if (setting_is("/proc/sys/kernel/apparmor_restrict_unprivileged_userns", "1\n"))
        error_append(
            err, "AppArmor restricts user namespaces here; an administrator can allow them for funC alone: "
                 "'funC apparmor | sudo tee /etc/apparmor.d/funC && sudo apparmor_parser -r "
                 "/etc/apparmor.d/funC'");
    else if (setting_is("/proc/sys/kernel/unprivileged_userns_clone", "0\n"))
        error_append(err, "user namespaces are for root only here; an administrator can run "
                          "'sysctl kernel.unprivileged_userns_clone=1'");
    else if (err->code == EPERM)
        error_append(err,
                     "if this is itself a container or a chroot, it must allow user namespaces and mounts");
}
