import { describeLeaving } from "./leaving";

describeLeaving("WebKit");
