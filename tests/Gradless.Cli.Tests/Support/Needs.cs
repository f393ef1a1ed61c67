using Gradless.Cli.Processes;

namespace Gradless.Cli.Tests.Support;

/// <summary>Skips a test whose tools are absent, except in CI, where a skip would hide a broken set-up.</summary>
internal static class Needs
{
    public static void Program(string name) => That(Executables.Find(name, "/") is not null, $"{name} is not on the PATH.");

    public static void Shell() => That(!OperatingSystem.IsWindows(), "Its program is a POSIX shell script.");

    public static void Linux() => That(OperatingSystem.IsLinux(), "It looks for processes in /proc.");

    public static void That(bool isMet, string otherwise)
    {
        if (isMet)
        {
            return;
        }

        Assert.True(Environment.GetEnvironmentVariable("CI") is null or "", $"CI must run every test. {otherwise}");

        // A plain `dotnet test` hides the reason for a skip, but shows diagnostics, which xunit.runner.json turns on.
        TestContext.Current.SendDiagnosticMessage($"Skipping a test. {otherwise}");
        Assert.Skip(otherwise);
    }
}
