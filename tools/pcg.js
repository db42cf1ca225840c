#!/usr/bin/env node
// The `pcg` of an installation from git, which bundles the packages.
import "@pcg/pcg-cli/bin/pcg.js";
