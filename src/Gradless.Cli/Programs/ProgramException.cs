namespace Gradless.Cli.Programs;

/// <summary>The program cannot be used as it is set up, so the run must stop. The message is written for the user.</summary>
internal sealed class ProgramException(string message) : Exception(message);
