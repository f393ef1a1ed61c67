using Gradless.Cli.Outputs;
using Gradless.Cli.Processes;
using Gradless.Cli.Text;

namespace Gradless.Cli.Programs;

/// <summary>Runs the program once for each evaluation, or for each of one case.</summary>
internal sealed class ProcessRunner(ProgramSpec spec, CommandTemplate command, OutputReader reader, Launcher launcher, StepOrigins origins)
    : IRunner
{
    private readonly WorkFolders folders = new(spec, launcher.RunId);
    private volatile bool hasWorked;

    public async Task<Outcome> RunAsync(double[] point, CancellationToken token) =>
        command.WhyUnfilled(point) is { } failure ? Outcome.Failed(failure)
        : spec.NeedsFolders ? await RunInFreshFolderAsync(point, token)
        : await RunInAsync(spec.Home, point, token);

    public ValueTask DisposeAsync()
    {
        folders.Dispose();
        return default;
    }

    private async Task<Outcome> RunInFreshFolderAsync(double[] point, CancellationToken token)
    {
        string folder;
        lock (launcher.Starting)
        {
            folder = folders.Create(point);
        }

        bool stays = false;
        try
        {
            var outcome = await RunInAsync(folder, point, token);
            command.Outside.RequireOwnFiles(folder);
            hasWorked |= outcome.Failure is null;

            // Which success is the best is for the caller to tell. A failure before any success needs looking into.
            stays = outcome.Failure is null ? spec.Keep is Keep.Best or Keep.All : spec.Keep != Keep.Best || !hasWorked;
            return stays
                ? outcome with { Folder = folder, Failure = outcome.Failure?.WithDetail($"Its folder is kept: {folder}") }
                : outcome;
        }
        finally
        {
            if (!stays)
            {
                WorkFolders.Remove(folder);
            }
        }
    }

    private async Task<Outcome> RunInAsync(string folder, double[] point, CancellationToken token)
    {
        var scans = reader.BeginScans();
        var printed = Array.Find(scans, each => each.File is null).Scan;
        List<int> linesBefore = [];
        byte[] input = spec.Stdin?.Placeholders.Fill(point) ?? [];
        var (failure, job) = await launcher.RunAsync(
            command.FillSteps(point, folder),
            folder,
            input,
            line => printed?.See(line),
            reader.LongestLine,
            spec.Timeout,
            token,
            onNextStep: () => linesBefore.Add(printed?.LineCount ?? 0));
        foreach (var (file, scan) in scans)
        {
            failure ??= file is null ? null : await ReadFileAsync(folder, file, scan.See);
        }

        var outcome = failure is null ? reader.Finish(scans, point) : Outcome.Failed(failure);
        if (outcome.Failure is null && linesBefore.Count > 0 && printed is not null
            && origins.Check(reader.Rules, printed, linesBefore, spec.Case?.Name) is { } stray)
        {
            outcome = Outcome.Failed(stray);
        }

        return outcome.Failure is null ? outcome : outcome with { Failure = job.Explain(outcome.Failure) };
    }

    private async Task<Failure?> ReadFileAsync(string folder, string name, Action<string> onLine)
    {
        string path = Path.Combine(folder, name);
        if (!File.Exists(path))
        {
            // Listing a folder also makes a network file system look again, so it shows a file that another node has just written.
            string[] present =
                [.. new DirectoryInfo(folder).EnumerateFileSystemInfos().Select(entry => entry.Name).Order(StringComparer.Ordinal)];
            if (!File.Exists(path))
            {
                return new Failure($"it wrote no {name} in its working folder")
                    .WithDetail($"The folder holds: {Wording.List(present.DefaultIfEmpty("nothing"))}");
            }
        }

        await using var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite);
        if (await new Lines(onLine, reader.LongestLine).ReadAsync(file, CancellationToken.None) is { } last)
        {
            onLine(last);
        }

        return null;
    }
}
