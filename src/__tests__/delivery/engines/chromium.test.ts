import { describeLeaving } from "./leaving";

describeLeaving("Chromium");
