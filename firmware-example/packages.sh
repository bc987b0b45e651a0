# shellcheck shell=bash
# Sourced by the scripts that need Debian packages.

# install_packages PACKAGE...: installs those that are missing, and says so.
install_packages() {
    local package
    local -a missing=() as_root=()
    for package in "$@"; do
        [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] ||
            missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    if ! command -v apt-get >/dev/null; then
        echo "error: install your system's equivalent of these Debian packages: ${missing[*]}" >&2
        return 2
    fi
    ((EUID == 0)) || as_root=(sudo)
    echo "installing Debian packages: ${missing[*]}" >&2
    local -a apt=("${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get -qq
        -o Acquire::Retries=3 -o DPkg::Lock::Timeout=120)
    "${apt[@]}" update >&2 || echo "warning: the package lists may be stale" >&2
    if ! "${apt[@]}" install -y --no-install-recommends "${missing[@]}" >/dev/null; then
        echo "error: could not install ${missing[*]}" >&2
        return 2
    fi
}

# need_command COMMAND PACKAGE: installs PACKAGE unless COMMAND is there already.
need_command() {
    command -v "$1" >/dev/null || install_packages "$2"
}
