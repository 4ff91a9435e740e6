#!/usr/bin/env bash
# Install into a clean environment, and run the main job away from the checkout.
# Usage: tools/check_install.sh wheel|sdist|git EMPTY_FOLDER [EXTRAS, but for git]
set -euo pipefail
checkout=$(cd "$(dirname "$0")/.." && pwd)
cd "$2"
python3 -m venv venv
extras=${3:+[$3]}
case $1 in
wheel)
    venv/bin/pip wheel -q --no-deps -w dist "$checkout"
    package="$(echo dist/*.whl)$extras"
    ;;
sdist)
    python3 -m venv builder
    builder/bin/pip install -q build
    builder/bin/python -m build --sdist -o dist "$checkout" >/dev/null
    package="$(echo dist/*.tar.gz)$extras"
    ;;
git) package="git+file://$checkout" ;;
*) echo "the first argument is wheel, sdist or git" >&2 && exit 2 ;;
esac
venv/bin/pip install -q "$package"

cp -r "$checkout/data/demo" .
for method in network vote; do
    venv/bin/fstcomb combine demo/systems --quiet --method $method --report report.html |
        diff - demo/reference.txt
done
venv/bin/fstcomb train translator demo/source.txt demo/reference.txt --decoder layered -o model 2>/dev/null
venv/bin/fstcomb translate model demo/source.txt | wc -l | grep -qx 8
diff -r "$checkout/grammars" venv/lib/*/site-packages/fstcomb/grammars
echo "the $1 installs, and combines the demo"
