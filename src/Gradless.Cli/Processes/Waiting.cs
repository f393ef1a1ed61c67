namespace Gradless.Cli.Processes;

internal static class Waiting
{
    /// <summary>Waits until the task ends, the time is up or the token is cancelled, and says whether the task has ended.</summary>
    public static async Task<bool> EndsWithin(this Task task, TimeSpan limit, CancellationToken token = default)
    {
        await task.WaitAsync(limit, token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return task.IsCompleted;
    }
}
