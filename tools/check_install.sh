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
# The manual's three walks.
mkdir data && cp -r demo data
sed -n 's/^\$ //p; /^fstcomb /p' "$checkout/docs/start.md" >walks.sh
PATH=$PWD/venv/bin:$PATH bash -euo pipefail walks.sh >walks.out 2>&1 || { cat walks.out; exit 1; }
grep -q "we sold 350 loaves a day" walks.out
grep -q "The bench by the river" walks.out
venv/bin/fstcomb train translator demo/source.txt demo/reference.txt --decoder layered -o model 2>/dev/null
venv/bin/fstcomb translate model demo/source.txt | wc -l | grep -qx 8
diff -r "$checkout/grammars" venv/lib/*/site-packages/fstcomb/grammars
echo "the $1 installs, and runs the three walks"
