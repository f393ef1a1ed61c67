using Gradless.Cli.Commands;
using Gradless.Cli.Reporting;

bool isLive = !Console.IsErrorRedirected && Environment.GetEnvironmentVariable("TERM") != "dumb";
var terminal = new Terminal(Console.Out, Console.Error, isLive ? () => Console.WindowWidth : null);
return await Tool.RunAsync(args, Environment.CurrentDirectory, terminal);
