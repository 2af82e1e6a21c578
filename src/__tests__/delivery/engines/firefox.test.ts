import { describeLeaving } from "./leaving";

describeLeaving("Firefox");
