appId: org.unweave.app
productName: Unweave
directories:
  output: release
  buildResources: resources/icons
files:
  - dist/main/**
  - dist/renderer/**
  - "!dist/main/cli.cjs"
  # The bundles hold every dependency but better-sqlite3 and h5wasm.
  - "!node_modules/!(better-sqlite3|h5wasm){,/**}"
  - "!node_modules/better-sqlite3/{deps,src,build}/**"
asarUnpack:
  - "**/*.node"
# better-sqlite3 ships Node-API binaries, which Electron loads as they are.
npmRebuild: false
electronFuses:
  runAsNode: false
  enableNodeOptionsEnvironmentVariable: false
  enableNodeCliInspectArguments: false
  grantFileProtocolExtraPrivileges: false
  onlyLoadAppFromAsar: true
  enableEmbeddedAsarIntegrityValidation: true
fileAssociations:
  - ext: unweave
    name: Unweave project
    mimeType: application/x-unweave
    role: Editor
icon: resources/icons/icon.png
publish: null
linux:
  # Only the deb installs the AppArmor profile that Chromium's sandbox needs on Ubuntu 24.04.
  target: [deb, AppImage]
  category: Science
  maintainer: The Unweave developers
win:
  target: nsis
mac:
  target: dmg
  category: public.app-category.medical
