using System.Collections;
using System.Text.RegularExpressions;

namespace Gradless.Cli.Processes;

/// <summary>The shell script that runs a job's commands on its node, and prints the lines that <see cref="SlurmJob"/> reads.</summary>
internal sealed partial class NodeScript
{
    private readonly string mark;

    /// <param name="mark">The word with which its lines begin, and the variable that marks the run's processes on this machine.</param>
    public NodeScript(string mark)
    {
        this.mark = mark;
        Carriers = Environment.GetEnvironmentVariables().Cast<DictionaryEntry>()
            .Where(each => !ShellName().IsMatch((string)each.Key))
            .Select((each, index) => KeyValuePair.Create($"GRADLESS_CARRIED_{index}", (string?)$"{each.Key}={each.Value}"))
            .ToDictionary();
    }

    /// <summary>
    /// dash drops a variable whose name no shell could use, such as BASH_FUNC_module%%, in which bash exports a function.
    /// So srun must get these too. Each holds one such NAME=VALUE, which env puts back.
    /// </summary>
    public Dictionary<string, string?> Carriers { get; }

    /// <summary>The words that srun runs. The commands' own words are the script's arguments, so the shell never parses them.</summary>
    public string[] Wrap(IReadOnlyList<IReadOnlyList<string>> commands)
    {
        string[] words = [.. commands.SelectMany(command => command)];

        // Stopping a node's processes is Slurm's job. --export may have held the defaults back.
        string script = $"unset {mark}; "
            + string.Concat(ProcessTree.Unbuffered.Select(each => $"export {each.Name}=\"${{{each.Name}-{each.Value}}}\"; "));

        // srun takes a lone colon for the start of another job, so the mark travels in its place.
        script += words.Contains(":") ? $"for word; do shift; [ \"$word\" != {mark} ] || word=:; set -- \"$@\" \"$word\"; done; " : "";
        script += $"echo {mark} job $SLURM_JOB_ID; echo {mark} start ${{SLURM_STEP_NUM_TASKS:-1}}; ";
        for (int i = 0; i < commands.Count; i++)
        {
            var command = commands[i];
            bool isLast = i == commands.Count - 1;
            script += Restore(command[0])
                + (isLast ? "\"$@\"" : string.Join(' ', command.Select((_, index) => $"\"${{{index + 1}}}\"")))
                + (i == 0 ? "" : " < /dev/null")
                + (isLast ? "; " : $" && shift {command.Count} && {Say($"next {i + 1}")} && ");
        }

        // Slurm signals a step's processes one by one. The pause lets it reach this shell before that vouches for a program which,
        // on the same signal, has printed an unfinished value and exited with 0.
        script += $"set -- $?; sleep 0.1 2> /dev/null; {Say("end $1")}; exit $1";
        return ["/bin/sh", "-c", script, "sh", .. words.Select(word => word == ":" ? mark : word)];
    }

    /// <summary>The program's last line may have no end.</summary>
    private string Say(string news) => $"printf '\\n%s\\n' \"{mark} {news}\"";

    /// <summary>env would take a program with = in its path for one more variable, so nice starts that one.</summary>
    private string Restore(string program) => Carriers.Count == 0 ? ""
        : $"/usr/bin/env {string.Concat(Carriers.Keys.Select(name => $"-u {name} "))}-- "
            + string.Concat(Carriers.Keys.Select(name => $"${{{name}+\"${name}\"}} "))
            + (program.Contains('=') ? "nice -n 0 " : "");

    [GeneratedRegex(@"\A[A-Za-z_][A-Za-z0-9_]*\z")]
    private static partial Regex ShellName();
}
