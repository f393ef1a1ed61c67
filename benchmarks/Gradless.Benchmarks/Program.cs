using System.CommandLine;

var root = new RootCommand("Counts evaluations and measures accuracy. Nothing here is timed.");
return root.Parse(args).Invoke();
