using Gradless.Cli.Processes;
using Gradless.Cli.Text;

namespace Gradless.Cli.Programs;

/// <summary>Runs the program once for each evaluation.</summary>
internal sealed class ProcessRunner(ProgramSpec spec, CommandTemplate command, Launcher launcher) : IRunner
{
    private readonly ValueReader reader = new(spec.Pattern, spec.DecimalComma);
    private readonly WorkFolders folders = new(spec, launcher.RunId);

    /// <summary>A process that starts while a script is being written inherits the open file, and the script is then "busy".</summary>
    private readonly Lock starting = new();

    public async Task<Outcome> RunAsync(double[] point, CancellationToken token)
    {
        if (!spec.NeedsFolders)
        {
            return await RunInAsync(spec.Home, point, token);
        }

        string folder;
        lock (starting)
        {
            folder = folders.Create(point);
        }

        Outcome outcome = default;
        try
        {
            outcome = await RunInAsync(folder, point, token);
        }
        finally
        {
            if (outcome.Failure is null)
            {
                WorkFolders.Remove(folder);
            }
        }

        return outcome with { Failure = outcome.Failure?.WithDetail($"Its folder is kept: {folder}") };
    }

    public ValueTask DisposeAsync()
    {
        folders.Dispose();
        return default;
    }

    private async Task<Outcome> RunInAsync(string folder, double[] point, CancellationToken token)
    {
        string? selected = null;
        void Select(string line) => selected = reader.Selects(line) ? line : selected;

        await using var job = Start(command.Fill(point, folder), folder, spec.ResultFile is null ? Select : _ => { });
        job.CloseInput();
        bool inTime = await job.WaitAsync(null, spec.Timeout, token);
        var failure = await job.EndAsync(inTime ? null : spec.Timeout);
        if (failure is null && spec.ResultFile is { } result)
        {
            failure = await ReadFileAsync(folder, result, Select);
        }

        var outcome = failure is null ? reader.Read(selected, spec.ResultFile ?? "its output") : Outcome.Failed(failure);
        return outcome.Failure is null ? outcome : Outcome.Failed(job.Explain(outcome.Failure));
    }

    private Job Start(string[] words, string folder, Action<string> onOutput)
    {
        lock (starting)
        {
            return launcher.Start(words, folder, onOutput);
        }
    }

    private static async Task<Failure?> ReadFileAsync(string folder, string name, Action<string> onLine)
    {
        string path = Path.Combine(folder, name);
        if (!File.Exists(path))
        {
            // Listing a folder also makes a network file system look again, so it shows a file that another node has just written.
            string[] present = [.. new DirectoryInfo(folder).EnumerateFileSystemInfos().Select(entry => entry.Name).Order(StringComparer.Ordinal)];
            if (!File.Exists(path))
            {
                return new Failure($"it wrote no {name} in its working folder")
                    .WithDetail($"The folder holds: {Wording.Shorten(string.Join(", ", present.DefaultIfEmpty("nothing")), 300)}");
            }
        }

        await using var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite);
        if (await new Lines(onLine).ReadAsync(file, CancellationToken.None) is { } last)
        {
            onLine(last);
        }

        return null;
    }
}
