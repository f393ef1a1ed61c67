using Gradless.Cli.Outputs;

namespace Gradless.Cli.Programs;

/// <summary>A way to get values from a program. Several attempts may be in progress at once.</summary>
internal interface IRunner : IAsyncDisposable
{
    /// <summary>Makes one attempt. If it is cancelled, it stops the program and throws.</summary>
    Task<Outcome> RunAsync(double[] point, CancellationToken token);
}
