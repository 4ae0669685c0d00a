import { contextBridge, ipcRenderer, webUtils } from "electron";
import { CHANNELS, type Desktop, type ShellMessage } from "../../../common/api/desktop.ts";

const desktop: Desktop<File> = {
  call: (route, request) => ipcRenderer.invoke(CHANNELS.call, route, request),
  choosePath: (request) => ipcRenderer.invoke(CHANNELS.choosePath, request),
  savePdf: (request) => ipcRenderer.invoke(CHANNELS.savePdf, request),
  pathOfFile: (file) => webUtils.getPathForFile(file),
  listen(listener) {
    ipcRenderer.on(CHANNELS.message, (_, message: ShellMessage) => listener(message));
    void ipcRenderer.invoke(CHANNELS.listen);
  },
};

contextBridge.exposeInMainWorld("desktop", desktop);
