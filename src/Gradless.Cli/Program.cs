using Gradless.Cli.Commands;
using Gradless.Cli.Reporting;

bool isLive = !Console.IsErrorRedirected && Environment.GetEnvironmentVariable("TERM") != "dumb";

// What a file or another program gets is UTF-8, whatever the console's code page.
var output = Console.IsOutputRedirected ? new StreamWriter(Console.OpenStandardOutput()) { AutoFlush = true } : Console.Out;
var terminal = new Terminal(output, Console.Error, isLive ? () => Console.WindowWidth : null);
return await Tool.RunAsync(args, Environment.CurrentDirectory, terminal);
