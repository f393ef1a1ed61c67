namespace Gradless.Cli.Commands;

internal static class ExitCode
{
    public const int Success = 0;
    public const int NoResult = 1;
    public const int BadInput = 2;
    public const int StoppedEarly = 3;

    /// <summary>As a shell reports a death by signal.</summary>
    public static int Signalled(int signal) => 128 + signal;
}
