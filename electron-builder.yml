appId: org.unweave.app
productName: Unweave
directories:
  output: release
  buildResources: resources/icons
icon: resources/icons/icon.png
publish: null

files:
  - LICENSE
  - dist/main/**
  - dist/renderer/**
  - "!dist/main/{cli,library}.*"
  # The bundles hold every dependency but better-sqlite3 and h5wasm.
  - "!**/node_modules/**"
  - node_modules/{better-sqlite3,h5wasm}/{package.json,LICENSE,LICENSE.txt}
  - node_modules/better-sqlite3/lib/**
  - node_modules/better-sqlite3/prebuilds/{linux,win32,darwin}-${arch}.node
  - node_modules/h5wasm/dist/node/**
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
  # Flipping a fuse breaks Electron's own signature, and Apple silicon starts nothing without one.
  resetAdHocDarwinSignature: true

fileAssociations:
  - ext: unweave
    name: Unweave project
    description: Unweave project
    mimeType: application/x-unweave
    role: Editor
    rank: Owner

linux:
  # Only the deb installs the AppArmor profile that Chromium's sandbox needs on Ubuntu 24.04.
  target: [deb, AppImage]
  category: Science
  synopsis: Separate MEG and EEG recordings into their sources
  maintainer: The Unweave developers
  syncDesktopName: true
  # For "Open with". Not on Windows, where the installer would take these from the programs that have them.
  fileAssociations: &recordings
    - { ext: edf, name: EDF recording, mimeType: application/x-edf, role: Viewer, rank: Alternate }
    - { ext: bdf, name: BDF recording, mimeType: application/x-biosemi-bdf, role: Viewer, rank: Alternate }
    - { ext: fif, name: FIF recording, mimeType: application/x-fif, role: Viewer, rank: Alternate }
    - { ext: vhdr, name: BrainVision recording, mimeType: application/x-brainvision, role: Viewer, rank: Alternate }

mac:
  target: dmg
  category: public.app-category.medical
  fileAssociations: *recordings

win:
  target: nsis
nsis:
  oneClick: false
  # electron-builder documents file associations only for an installation for all users.
  perMachine: true
