namespace Gradless.Cli.Text;

/// <summary>Bad arguments or input, found before anything was run. The message is written for the user.</summary>
internal sealed class InputException(string message) : Exception(message);
