AM_CPPFLAGS = -I$(srcdir) -D_GNU_SOURCE -D_FILE_OFFSET_BITS=64 $(LIBRARY_CFLAGS) \
	-DRUNPAD_BINDIR='"$(bindir)"' -DRUNPAD_LIBEXECDIR='"$(pkglibexecdir)"'
AM_CFLAGS = -std=c11 $(WARNING_CFLAGS) $(SAFETY_CFLAGS)
AM_LDFLAGS = -pie $(SAFETY_LDFLAGS)
ARFLAGS = cr

bin_PROGRAMS = runpad
pkglibexec_PROGRAMS = runpad-kube runpad-web
noinst_LIBRARIES = libbase.a libcore.a libtui.a libhttp.a
man_MANS = runpad.1 runpad-config.5 runpad-languages.5

if FUNC
bin_PROGRAMS += funC
pkglibexec_PROGRAMS += runpad-fetch
noinst_LIBRARIES += libtemplates.a libfunc.a libfetch.a
man_MANS += funC.1
endif

libbase_a_SOURCES = \
	base/base64.c base/base64.h base/buffer.c base/buffer.h base/child.c base/child.h base/clock.c \
	base/clock.h base/diff.c base/diff.h base/embedded.h base/encoding.c base/encoding.h base/error.c \
	base/error.h base/file.c base/file.h base/hash.c base/hash.h base/interrupts.c base/interrupts.h \
	base/json.c base/json.h base/lease.c base/lease.h base/loop.c base/loop.h base/memory.c \
	base/memory.h base/options.c base/options.h base/outlet.c base/outlet.h base/path.c base/path.h \
	base/pattern.c base/pattern.h base/platform.h base/pty.c base/pty.h base/quantity.c base/quantity.h \
	base/random.c base/random.h base/spawn.c base/spawn.h base/spool.c base/spool.h base/strlist.c \
	base/strlist.h base/text.c base/text.h base/utf8.c base/utf8.h base/words.c base/words.h base/yaml.c \
	base/yaml.h

libhttp_a_SOURCES = base/http.c base/http.h

# funC

funC_SOURCES = backend/func/main.c
funC_LDADD = libfunc.a libtemplates.a libbase.a $(CJSON_LIBS) $(SECCOMP_LIBS)

if SYSTEMD
pkglibexec_PROGRAMS += funC-scope
funC_scope_SOURCES = backend/func/scope/main.c
funC_scope_LDADD = libbase.a $(SYSTEMD_LIBS)
endif

libfunc_a_SOURCES = \
	backend/func/bundle.c backend/func/bundle.h backend/func/census.c backend/func/census.h \
	backend/func/cgroup.c backend/func/cgroup.h backend/func/cgroup_devices.c \
	backend/func/cgroup_devices.h backend/func/cgroup_home.c backend/func/cgroup_home.h \
	backend/func/cgroup_limits.c backend/func/cgroup_limits.h backend/func/channel.c \
	backend/func/channel.h backend/func/clients.c backend/func/clients.h backend/func/container.c \
	backend/func/container.h backend/func/exit_codes.h backend/func/field.c backend/func/field.h \
	backend/func/figures.c backend/func/figures.h backend/func/filter.c backend/func/filter.h \
	backend/func/hooks.c backend/func/hooks.h backend/func/identity.c backend/func/identity.h \
	backend/func/init.c backend/func/init.h backend/func/kernel.c backend/func/kernel.h \
	backend/func/launch.c backend/func/launch.h backend/func/mounts.c backend/func/mounts.h \
	backend/func/namespaces.c backend/func/namespaces.h backend/func/process.c backend/func/process.h \
	backend/func/report.c backend/func/report.h backend/func/request.c backend/func/request.h \
	backend/func/resources.c backend/func/resources.h backend/func/rootfs.c backend/func/rootfs.h \
	backend/func/sandbox.c backend/func/sandbox.h backend/func/signals.c backend/func/signals.h \
	backend/func/state.c backend/func/state.h backend/func/supervisor.c backend/func/supervisor.h \
	backend/func/systemd.c backend/func/systemd.h backend/func/terminal.c backend/func/terminal.h \
	backend/func/verb_control.c backend/func/verb_exec.c backend/func/verb_spec.c \
	backend/func/verb_start.c backend/func/verb_state.c backend/func/verbs.h backend/func/workload.c \
	backend/func/workload.h

libtemplates_a_SOURCES = backend/func/templates.c backend/func/templates.h
nodist_libtemplates_a_SOURCES = func_files.c

# runpad

runpad_SOURCES = \
	cli/arguments.c cli/arguments.h cli/clean.c cli/commands.h cli/complete.c cli/doctor.c cli/example.c \
	cli/keyboard.c cli/keyboard.h cli/keys.c cli/list.c cli/main.c cli/matrix.c cli/passthrough.c \
	cli/passthrough.h cli/play.c cli/progress_line.c cli/progress_line.h cli/run.c cli/screen_modes.c \
	cli/screen_modes.h cli/script.c cli/script.h cli/serve.c cli/table.c cli/table.h cli/watch.c \
	cli/watch.h cli/workbench.c cli/workbench.h
runpad_LDADD = libtui.a libcore.a $(local_libs) libbase.a $(CORE_LIBS) $(TUI_LIBS)

libcore_a_SOURCES = \
	registry/config.c registry/config.h registry/detect.c registry/detect.h registry/language.c \
	registry/language.h registry/limits.c registry/limits.h registry/load.c registry/load.h \
	registry/registry.c registry/registry.h registry/routes.c registry/routes.h registry/schema.c \
	registry/schema.h registry/selection.c registry/selection.h registry/shared.c registry/shared.h \
	registry/version.c registry/version.h backend/backend.c backend/backend.h backend/findings.c \
	backend/findings.h backend/progress.c backend/progress.h backend/provider.h backend/request.c \
	backend/request.h backend/shelf.c backend/shelf.h backend/verdict.c backend/verdict.h \
	backend/kube/api.c backend/kube/api.h backend/kube/examine.c backend/kube/examine.h \
	backend/kube/kube.c backend/kube/kube.h backend/kube/kubeconfig.c backend/kube/kubeconfig.h \
	backend/kube/log_reader.c backend/kube/log_reader.h backend/kube/objects.c backend/kube/objects.h \
	backend/kube/placement.c backend/kube/placement.h backend/kube/pod_run.c backend/kube/pod_run.h \
	backend/kube/pod_status.c backend/kube/pod_status.h backend/kube/pod_watch.c \
	backend/kube/pod_watch.h backend/kube/step_log.c backend/kube/step_log.h backend/matrix/extract.c \
	backend/matrix/extract.h backend/matrix/matrix.c backend/matrix/matrix.h backend/matrix/outcome.c \
	backend/matrix/outcome.h backend/matrix/report.c backend/matrix/report.h backend/matrix/summary.c \
	backend/matrix/summary.h
nodist_libcore_a_SOURCES = registry_files.c kube_files.c

libtui_a_SOURCES = \
	tui/actions.c tui/actions.h tui/app.c tui/app.h tui/brackets.c tui/brackets.h tui/browsers.c \
	tui/browsers.h tui/comparison.c tui/comparison.h tui/completion.c tui/completion.h tui/console.c \
	tui/console.h tui/desk.c tui/desk.h tui/dialog.c tui/dialog.h tui/document.c tui/document.h \
	tui/draft.c tui/draft.h tui/editing.c tui/editor.c tui/editor.h tui/edits.c tui/edits.h \
	tui/escape_filter.c tui/escape_filter.h tui/excerpt.c tui/excerpt.h tui/extras_form.c \
	tui/extras_form.h tui/files.c tui/files.h tui/finder.c tui/finder.h tui/glyph.c tui/glyph.h \
	tui/highlight.c tui/highlight.h tui/history.c tui/history.h tui/indent.c tui/indent.h tui/input.c \
	tui/input.h tui/keymap.c tui/keymap.h tui/keys.c tui/keys.h tui/layout.c tui/layout.h tui/lesson.c \
	tui/lesson.h tui/limits_form.c tui/limits_form.h tui/menus.c tui/menus.h tui/mouse.c tui/mouse.h \
	tui/outing.c tui/outing.h tui/picker.c tui/picker.h tui/playground.c tui/playground.h tui/record.c \
	tui/record.h tui/runner.c tui/runner.h tui/screen.c tui/screen.h tui/search.c tui/search.h \
	tui/style.h tui/textbuf.c tui/textbuf.h tui/venue.c tui/venue.h tui/view.c tui/view.h \
	tui/view_bars.c tui/view_dialog.c tui/view_editor.c tui/view_gauges.c tui/view_matrix.c \
	tui/view_output.c tui/view_picker.c tui/view_preview.c

# The local backend

if FUNC
runpad_SOURCES += cli/images.c cli/pull.c cli/waiting.c cli/waiting.h
libbase_a_SOURCES += base/beneath.c base/beneath.h
libcore_a_SOURCES += $(local_sources)
local_libs = libtemplates.a
endif

local_sources = \
	backend/local/build_cache.c backend/local/build_cache.h backend/local/bundle_writer.c \
	backend/local/bundle_writer.h backend/local/candidates.c backend/local/candidates.h \
	backend/local/choice.c backend/local/choice.h backend/local/container_run.c \
	backend/local/container_run.h backend/local/errand.c backend/local/errand.h backend/local/examine.c \
	backend/local/examine.h backend/local/func_client.c backend/local/func_client.h \
	backend/local/local.c backend/local/local.h backend/local/local_run.c backend/local/local_run.h \
	backend/local/provision.c backend/local/provision.h backend/local/shell.c backend/local/shell.h \
	backend/local/streams.c backend/local/streams.h backend/local/toolchains.c \
	backend/local/toolchains.h backend/image/fetch_run.c backend/image/fetch_run.h \
	backend/image/reference.c backend/image/reference.h backend/image/store.c backend/image/store.h

# runpad-fetch

runpad_fetch_SOURCES = backend/image/fetch/main.c
runpad_fetch_LDADD = libfetch.a libhttp.a libcore.a libbase.a $(CJSON_LIBS) $(FETCH_LIBS) -lpthread

libfetch_a_SOURCES = \
	backend/image/fetch/assemble.c backend/image/fetch/assemble.h backend/image/fetch/challenge.c \
	backend/image/fetch/challenge.h backend/image/fetch/credentials.c backend/image/fetch/credentials.h \
	backend/image/fetch/digest.c backend/image/fetch/digest.h backend/image/fetch/download.c \
	backend/image/fetch/download.h backend/image/fetch/install.c backend/image/fetch/install.h \
	backend/image/fetch/job.c backend/image/fetch/job.h backend/image/fetch/layer.c \
	backend/image/fetch/layer.h backend/image/fetch/load.c backend/image/fetch/load.h \
	backend/image/fetch/login.c backend/image/fetch/login.h backend/image/fetch/manifest.c \
	backend/image/fetch/manifest.h backend/image/fetch/pull.c backend/image/fetch/pull.h \
	backend/image/fetch/refusal.c backend/image/fetch/refusal.h backend/image/fetch/remote.c \
	backend/image/fetch/remote.h backend/image/fetch/source.c backend/image/fetch/source.h

# runpad-kube

runpad_kube_SOURCES = \
	backend/kube/relay/connection.c backend/kube/relay/connection.h backend/kube/relay/identity.c \
	backend/kube/relay/identity.h backend/kube/relay/main.c backend/kube/relay/transfers.c \
	backend/kube/relay/transfers.h
runpad_kube_LDADD = libcore.a libbase.a $(CORE_LIBS) $(KUBE_LIBS)

# runpad-web

runpad_web_SOURCES = \
	registry/web/catalogue.c registry/web/catalogue.h registry/web/listener.c registry/web/listener.h \
	registry/web/main.c registry/web/server.c registry/web/server.h
runpad_web_LDADD = libhttp.a libcore.a libbase.a $(CORE_LIBS) $(WEB_LIBS)

# Files that are compiled in

templates = \
	backend/func/apparmor.profile backend/func/confinement.json backend/func/seccomp.json \
	backend/func/starter.json

examples = \
	examples/bash/ampersand.sh examples/bash/dot-globs.sh examples/bash/glob-order.sh \
	examples/bash/key-values.sh examples/bash/no-subshell.sh examples/go/clear.go \
	examples/go/loop-variable.go examples/go/minus-zero.go examples/go/or.go examples/go/range-int.go \
	examples/node/create-cipher.js examples/node/set-notation.js examples/node/stream-buffer.js \
	examples/node/to-sorted.js examples/node/with-resolvers.js examples/python/cube-root.py \
	examples/python/float-sum.py examples/python/gcd.py examples/python/match.py \
	examples/python/walrus.py examples/ruby/data-define.rb examples/ruby/file-exists.rb \
	examples/ruby/forwarding.rb examples/ruby/overlap.rb examples/ruby/struct-keywords.rb

embed = $(SHELL) $(srcdir)/build-aux/embed

func_files.c: $(templates) build-aux/embed Makefile
	$(AM_V_GEN)$(embed) FUNC_FILES $(srcdir) $(templates) >$@.tmp && mv $@.tmp $@

registry_files.c: registry/languages.yaml $(examples) build-aux/embed Makefile
	$(AM_V_GEN)$(embed) REGISTRY_FILES $(srcdir) registry/languages.yaml $(examples) >$@.tmp && mv $@.tmp $@

kube_files.c: backend/kube/step.sh build-aux/embed Makefile
	$(AM_V_GEN)$(embed) KUBE_FILES $(srcdir) backend/kube/step.sh >$@.tmp && mv $@.tmp $@

# What else is installed

dist_pkgdata_DATA = backend/kube/classroom.yaml
dist_doc_DATA = README.md LICENSE
# What the manual links to.
nobase_dist_doc_DATA = \
	backend/func/seccomp.json backend/kube/classroom.yaml backend/kube/step.sh build-aux/packages \
	registry/languages.yaml
manualdir = $(docdir)/docs
dist_manual_DATA = \
	docs/architecture.md docs/command-line.md docs/config.md docs/contributing.md docs/func.md \
	docs/images.md docs/install.md docs/kubernetes.md docs/languages.md docs/matrix.md \
	docs/performance.md docs/playground.md docs/sandbox.md docs/server.md docs/teaching.md \
	docs/playground.svg

lessondir = $(pkgdatadir)/lessons/versions
dist_lesson_DATA = \
	lessons/versions/1-it-works-here.py lessons/versions/2-but-not-there.py \
	lessons/versions/3-no-error-at-all.py lessons/versions/4-any-language.js \
	lessons/versions/5-safe-to-try.sh

bashdir = $(datadir)/bash-completion/completions
dist_bash_DATA = completion/runpad.bash
zshdir = $(datadir)/zsh/site-functions
dist_zsh_DATA = completion/_runpad
fishdir = $(datadir)/fish/vendor_completions.d
dist_fish_DATA = completion/runpad.fish

# Each man page is its opening, from docs/man, and then pages of the manual.
man_pages = runpad.1 runpad-config.5 runpad-languages.5 funC.1
man_openings = docs/man/runpad.1.md docs/man/runpad-config.5.md docs/man/runpad-languages.5.md docs/man/funC.1.md

$(man_pages): build-aux/man.awk $(man_openings) $(dist_manual_DATA)
	$(AM_V_GEN)$(AWK) -v page=$@ -v version=$(VERSION) -v docs=$(srcdir)/docs -f $(srcdir)/build-aux/man.awk \
		$(srcdir)/docs/man/$@.md >$@.tmp && mv $@.tmp $@

deb: all
	MAKE='$(MAKE)' $(SHELL) $(srcdir)/build-aux/deb $(VERSION)

CLEANFILES = func_files.c registry_files.c kube_files.c $(man_pages) runpad_*.deb
EXTRA_DIST = \
	.ci/run .clang-format .clang-tidy .flake8 backend/kube/step.sh build-aux/cppcheck.cfg \
	build-aux/cppcheck.suppress build-aux/deb build-aux/embed build-aux/lint build-aux/man.awk \
	build-aux/packages quickstart registry/languages.yaml tests/bench tests/debian-root tests/e2e \
	tests/fixtures tests/fuzz/corpus tests/fuzz/run $(examples) $(man_openings) $(templates)

# Tests

if FUNC
check_PROGRAMS = tests/unit runpad-many runpad-fuzz
endif

runpad_many_SOURCES = tests/many/main.c
runpad_many_CFLAGS = $(tests_unit_CFLAGS)
runpad_many_LDADD = $(runpad_LDADD)

tests_unit_SOURCES = \
	tests/unit.c tests/unit.h tests/base/diff.c tests/base/encoding.c tests/base/file.c \
	tests/base/quantity.c tests/base/text.c tests/base/words.c tests/base/yaml.c \
	tests/registry/registry.c tests/registry/selection.c tests/backend/image.c tests/backend/kube.c \
	tests/backend/outcome.c tests/backend/verdict.c tests/tui/actions.c tests/tui/console.c \
	tests/tui/dialog.c tests/tui/draft.c tests/tui/editor.c tests/tui/highlight.c tests/tui/keys.c \
	tests/tui/textbuf.c
tests_unit_CFLAGS = -std=gnu11 -Wall $(SAFETY_CFLAGS) $(CHECK_CFLAGS)
tests_unit_LDADD = libfetch.a $(runpad_LDADD) $(FETCH_LIBS) $(CHECK_LIBS)

runpad_fuzz_SOURCES = \
	tests/fuzz/bundles.c tests/fuzz/fuzz.c tests/fuzz/fuzz.h tests/fuzz/images.c tests/fuzz/kube.c \
	tests/fuzz/settings.c tests/fuzz/terminal.c
runpad_fuzz_CFLAGS = $(tests_unit_CFLAGS)
runpad_fuzz_LDADD = libfunc.a libfetch.a $(runpad_LDADD) $(FETCH_LIBS) $(SECCOMP_LIBS)
if FUZZING
runpad_fuzz_LDFLAGS = $(AM_LDFLAGS) -fsanitize=fuzzer
else
runpad_fuzz_SOURCES += tests/fuzz/replay.c
endif

python = RUNPAD_BUILD_DIR="$$PWD" PYTHONDONTWRITEBYTECODE=1 $(PYTHON)
pytest = $(python) -m pytest -q -n auto $(srcdir)/tests/e2e

check-local: check-unit check-e2e

testable: all $(check_PROGRAMS)
	@test -n '$(check_PROGRAMS)' || { echo 'the tests need a build with funC'; exit 1; }

check-unit: testable
	tests/unit

check-e2e: testable
	$(pytest) -m 'not wide' $(PYTEST_FLAGS)

check-wide: all runpad-many
	$(pytest) -m wide $(PYTEST_FLAGS)

fuzz: runpad-fuzz
	$(SHELL) $(srcdir)/tests/fuzz/run $(FUZZ)

picture: all
	$(python) $(srcdir)/tests/e2e/picture_for_readme.py $(srcdir)/docs/playground.svg

distclean-local:
	rm -rf test-cache fuzzed

bench: all
	$(python) $(srcdir)/tests/bench $(BENCH)

lint:
	$(SHELL) $(srcdir)/build-aux/lint $(srcdir) -std=c11 $(DEFS) $(AM_CPPFLAGS) $(WARNING_CFLAGS)

.PHONY: bench check-e2e check-unit check-wide deb fuzz lint picture testable
