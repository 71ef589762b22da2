usage:
  mandatory-flags:
    desc: First install the ionofilter package into Snakemake's environment, as the configuration's first lines show.
  software-stack-deployment:
    conda: true
    apptainer: false
    apptainer+conda: false
  report: true
