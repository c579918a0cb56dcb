#!/usr/bin/env bash
# Builds the Python and R packages, installs them outside the checkout, and tests them there, with
# today's tests and with those of the latest release.
# It needs scripts/requirements.txt, and R with testthat and lintr. With --git it also installs both from a git URL,
# which needs remotes, and compiles the workspace twice more.
set -euo pipefail
cd "$(dirname "$0")/.."
checkout=$PWD
source scripts/releases.sh
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
# Shared, so that little is built again. R's bindings need other features of the shared crates, so theirs is a
# build of its own, and the debug profile keeps it short.
export CARGO_TARGET_DIR="$checkout/target" HOPPE_PROFILE=dev

maturin build --quiet --release --out "$scratch/dist"
python=$(command -v python)
# The source package lacks the crate for R, and must still build.
maturin sdist --out "$scratch/source" > /dev/null
tar --extract --touch --file "$scratch"/source/*.tar.gz --directory "$scratch/source" --strip-components 1
MATURIN_PEP517_ARGS="--profile dev" pip wheel --quiet --no-deps --no-build-isolation --wheel-dir "$scratch/source" "$scratch/source"
# It has the wheel, and sees this environment's other packages.
python -m venv --without-pip "$scratch/venv"
site() { "$1" -c "import sysconfig; print(sysconfig.get_path('purelib'))"; }
site "$python" > "$(site "$scratch/venv/bin/python")/outer.pth"
"$scratch/venv/bin/python" -m pip install --quiet --no-deps --ignore-installed "$scratch"/dist/*.whl

cd "$scratch"
R CMD build "$checkout/r"
# An empty repository keeps the check from asking CRAN for its index.
mkdir -p src/contrib && touch src/contrib/PACKAGES
echo "options(repos = c(CRAN = 'file://$scratch'))" > profile
if ! R_PROFILE_USER="$scratch/profile" R CMD check --no-manual hoppe_*.tar.gz; then
    tail -n 40 hoppe.Rcheck/00install.out hoppe.Rcheck/tests/*.fail
    exit 1
fi
if grep '^Status:.*WARNING' hoppe.Rcheck/00check.log; then
    exit 1
fi
grep '^\[ FAIL' hoppe.Rcheck/tests/testthat.Rout | tail -n 1
export R_LIBS="$scratch/hoppe.Rcheck${R_LIBS:+:$R_LIBS}"
Rscript -e 'found <- lintr::lint_package(commandArgs(TRUE)); print(found); stopifnot(length(found) == 0)' "$checkout/r"
# No Rust is on this path.
PATH="$scratch/venv/bin:/usr/bin:/bin" python -m pytest --quiet -rs "$checkout/python/tests"

mkdir released
git -C "$checkout" archive "$latest" | tar --extract --directory released
PATH="$scratch/venv/bin:/usr/bin:/bin" python -m pytest --quiet -rs released/python/tests
Rscript -e 'testthat::test_dir("released/r/tests/testthat", reporter = "check", package = "hoppe", load_package = "installed")'

if [ "${1:-}" = --git ]; then
    export CARGO_TARGET_DIR="$scratch/target" HOPPE_PROFILE=release R_LIBS="$scratch/library"
    mkdir library
    cp -r "$checkout/configs" .
    shown() { sed -n "/^\`\`\`$1\$/,/^\`\`\`\$/{/^\`\`\`/!p}" "$checkout/README.md"; }
    python -m venv clean
    clean/bin/pip install --quiet "git+file://$checkout"
    shown python | clean/bin/python - | grep "95% interval"
    Rscript -e "remotes::install_git('file://$checkout', subdir = 'r', git = 'external', dependencies = FALSE)"
    shown r | Rscript - | grep "95% interval"
fi
